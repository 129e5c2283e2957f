# mockop for an application in a container and a browser outside it. See docs/mock-addresses.md.
services:
  mockop:
    build: .
    ports:
      - 127.0.0.1:9400:9400
    environment:
      MOCKOP_ISSUER: http://mockop:9400
      MOCKOP_BROWSER_URL: http://localhost:9400
      MOCKOP_ANY_CLIENT: "true"
      MOCKOP_KEYS: /data/keys.json
      MOCKOP_CONTROL_TOKEN: ${MOCKOP_CONTROL_TOKEN:-local-only}
    volumes:
      - mockop:/data

  # Your application:
  # app:
  #   build: ../my-app
  #   ports:
  #     - 127.0.0.1:3000:3000
  #   environment:
  #     OIDC_ISSUER: http://mockop:9400
  #   depends_on:
  #     mockop:
  #       condition: service_healthy

volumes:
  mockop:

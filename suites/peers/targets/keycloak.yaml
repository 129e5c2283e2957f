# The clients of launchers/keycloak/realm.json. Others are registered dynamically.
issuer: ${ISSUER}
lifetimes: {code: 1m}
users:
  - username: alice
    password: alice-password
  - username: bob
    password: bob-password
clients:
  - id: web
    secret: web-secret
    redirect_uri: http://localhost:3000/callback
    post_logout_redirect_uri: http://localhost:3000/signed-out
    grant_types: [authorization_code, refresh_token, client_credentials, "urn:ietf:params:oauth:grant-type:device_code"]
    first_party: true
  - id: web2
    secret: web2-secret
    redirect_uri: http://localhost:3000/callback
    post_logout_redirect_uri: http://localhost:3000/signed-out
    grant_types: [authorization_code, refresh_token, client_credentials, "urn:ietf:params:oauth:grant-type:device_code"]
  - id: spa
    redirect_uri: http://localhost:3000/callback
    first_party: true
  - id: service
    secret: service-secret
    grant_types: [client_credentials]
  - id: api
    secret: api-secret
    resource_server: true
registration:
  token: ${REGISTRATION_TOKEN}

users: alice,bob
server.address: 127.0.0.1
spring.sql.init.schema-locations: classpath:org/springframework/security/oauth2/server/authorization/oauth2-authorization-schema.sql

spring.security.oauth2.authorizationserver.client:
  web:
    registration: &confidential
      client-id: web
      client-secret: web-secret
      client-authentication-methods: [client_secret_basic]
      authorization-grant-types:
        - authorization_code
        - refresh_token
        - client_credentials
        - urn:ietf:params:oauth:grant-type:device_code
      redirect-uris: [http://localhost:3000/callback]
      post-logout-redirect-uris: [http://localhost:3000/signed-out]
      scopes: [openid, profile, email]
    require-proof-key: false
    token: &tokens
      authorization-code-time-to-live: 10s # Short enough for every run to see a code expire.
      reuse-refresh-tokens: false
  web2:
    registration:
      <<: *confidential
      client-id: web2
      client-secret: web2-secret
    require-authorization-consent: true
    token: *tokens
  post:
    registration:
      <<: *confidential
      client-id: post
      client-secret: post-secret
      client-authentication-methods: [client_secret_post]
      authorization-grant-types: [authorization_code, refresh_token]
    token: *tokens
  jwt:
    registration:
      <<: *confidential
      client-id: jwt
      client-secret: jwt-secret-of-at-least-thirty-two-bytes
      client-authentication-methods: [client_secret_jwt]
      authorization-grant-types: [authorization_code, refresh_token, client_credentials]
    token-endpoint-authentication-signing-algorithm: HS256
    token: *tokens
  tenant:
    registration:
      <<: *confidential
      client-id: tenant
      client-secret: tenant-secret
      authorization-grant-types: [authorization_code, refresh_token]
      redirect-uris: ["http://localhost:3000/callback?tenant=blue", "http://localhost:3000/other"]
      post-logout-redirect-uris: ["http://localhost:3000/signed-out?tenant=blue"]
    token: *tokens
  spa:
    registration:
      client-id: spa
      client-authentication-methods: [none]
      authorization-grant-types: [authorization_code]
      redirect-uris: [http://localhost:3000/callback]
      scopes: [openid, profile, email]
    token: *tokens
  native:
    registration:
      client-id: native
      client-authentication-methods: [none]
      authorization-grant-types: [authorization_code]
      redirect-uris: [http://127.0.0.1/callback]
      scopes: [openid, profile, email]
    require-authorization-consent: true
    token: *tokens
  service:
    registration:
      client-id: service
      client-secret: service-secret
      client-authentication-methods: [client_secret_basic]
      authorization-grant-types: [client_credentials]
      scopes: [read, write]

# The clients of launchers/spring/application.yaml.
issuer: ${ISSUER}
lifetimes: {code: 10s}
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
  - id: post
    secret: post-secret
    auth_method: client_secret_post
    redirect_uri: http://localhost:3000/callback
    first_party: true
  - id: jwt
    secret: jwt-secret-of-at-least-thirty-two-bytes
    auth_method: client_secret_jwt
    redirect_uri: http://localhost:3000/callback
    grant_types: [authorization_code, refresh_token, client_credentials]
    first_party: true
  - id: tenant
    secret: tenant-secret
    redirect_uri: http://localhost:3000/callback?tenant=blue
    post_logout_redirect_uri: http://localhost:3000/signed-out?tenant=blue
    grant_types: [authorization_code, refresh_token]
    first_party: true
    metadata:
      redirect_uris: ["http://localhost:3000/callback?tenant=blue", "http://localhost:3000/other"]
  - id: spa
    redirect_uri: http://localhost:3000/callback
    grant_types: [authorization_code]
    first_party: true
  - id: native
    redirect_uri: http://127.0.0.1/callback
    grant_types: [authorization_code]
    metadata: {application_type: native}
  - id: service
    secret: service-secret
    grant_types: [client_credentials]
    scope: read write

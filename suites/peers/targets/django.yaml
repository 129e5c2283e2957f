# The clients of launchers/django/accounts.py.
issuer: ${ISSUER}
metadata: # Its OpenID discovery document omits these.
  revocation_endpoint: ${ISSUER}/revoke_token/
  introspection_endpoint: ${ISSUER}/introspect/
  device_authorization_endpoint: ${ISSUER}/device-authorization/
  grant_types_supported: [authorization_code, implicit, refresh_token, client_credentials, "urn:ietf:params:oauth:grant-type:device_code"]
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
    first_party: true
  - id: web2
    secret: web2-secret
    redirect_uri: http://localhost:3000/callback
    post_logout_redirect_uri: http://localhost:3000/signed-out
  - id: hybrid
    secret: hybrid-secret
    redirect_uri: http://localhost:3000/callback
    grant_types: [authorization_code, implicit, refresh_token]
    response_types: [code id_token, code token, code id_token token]
    first_party: true
  - id: implicit
    redirect_uri: http://localhost:3000/callback
    grant_types: [implicit]
    response_types: [token, id_token, id_token token]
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
    first_party: true
  - id: native
    redirect_uri: http://127.0.0.1/callback
    metadata: {application_type: native}
  - id: service
    secret: service-secret
    grant_types: [client_credentials]
  - id: device
    grant_types: ["urn:ietf:params:oauth:grant-type:device_code", refresh_token]
  - id: device2
    secret: device2-secret
    grant_types: ["urn:ietf:params:oauth:grant-type:device_code", refresh_token]

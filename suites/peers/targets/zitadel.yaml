# The example provider's own users, and the clients that the launcher gives it.
issuer: ${ISSUER}
users:
  - username: test-user@localhost
    password: verysecure
  - username: test-user2
    password: verysecure
clients:
  - id: web
    secret: web-secret
    redirect_uri: http://localhost:3000/callback
  - id: web2
    secret: web2-secret
    redirect_uri: http://localhost:3000/callback
  - id: native
    redirect_uri: http://localhost:3000/callback
  - id: device
    secret: device-secret
    grant_types: ["urn:ietf:params:oauth:grant-type:device_code"]
  - id: sid1
    secret: verysecret
    grant_types: [client_credentials]

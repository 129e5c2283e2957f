# There is no login page, so the user is never typed. It takes any client.
issuer: ${ISSUER}
users:
  - username: johndoe
    password: never-asked-for
clients:
  - id: web
    secret: web-secret
    redirect_uri: http://localhost:3000/callback
  - id: web2
    secret: web2-secret
    redirect_uri: http://localhost:3000/callback
  - id: spa
    redirect_uri: http://localhost:3000/callback

# There is no login page, so the user is never typed. It has room for one client.
issuer: ${ISSUER}
users:
  - username: jane.doe
    password: never-asked-for
clients:
  - id: web
    secret: web-secret
    redirect_uri: http://localhost:3000/callback
limits:
  parallel: 1 # It crashes under concurrent requests.

# Clients are registered dynamically. The development login page takes any user.
issuer: ${ISSUER}
users:
  - username: alice
    password: password
  - username: bob
    password: password

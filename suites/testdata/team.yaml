issuer: ${ISSUER}
users:
  - username: alice
    password: password

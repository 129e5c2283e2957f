format: 1
issuer: https://op.example.com/tenant/
profile: authpi
users:
  - username: alice
    password: ${ALICE_PASSWORD}
    totp_secret: JBSWY3DPEHPK3PXP
    organizations: [org_one, org_two]
    suspended_organizations: [org_three]
  - username: bob
    password: 007
clients:
  - id: web
    secret: web-secret
    auth_method: client_secret_post
    redirect_uri: https://app.example.com/callback
    post_logout_redirect_uri: https://app.example.com/signed-out
    grant_types: [authorization_code, refresh_token]
    response_types: [code]
    audience: https://api.example.com
    first_party: true
    organization_policy: allowlist
    allowed_organizations: [org_one]
    metadata: {id_token_signed_response_alg: ES256}
  - id: robot
    private_key_file: robot.pem
    key_id: robot-1
    scope: read write
    agent: true
registration:
  disabled: false
  token: initial-token
  redirect_uri: https://app.example.com/callback
  metadata: {contacts: [qa@example.com]}
metadata:
  code_challenge_methods_supported: [S256]
  revocation_endpoint: null
scopes: [api]
authorization_parameters: {connection: test-users}
network:
  ca_file: ca.pem
  headers: {X-Gate: key}
  header_hosts: [login.example.com]
  listen: 127.0.0.1:9500
  public_url: https://ci.example.com/opvet
limits:
  request_timeout: 20
  check_timeout: 3m
  requests_per_second: 12.5
  parallel: 2
login:
  selectors: {username: "#u", password: "#p", totp: "#t", user_code: "#c", submit: "#s", allow: "#y", deny: "#n", logout: "#l"}
  steps:
    - {fill: "#workspace", value: acme}
    - {click: "#go"}
hooks:
  advance_clock:
    url: https://op.example.com/test/clock
    method: PUT
    headers: {Authorization: Bearer hook-token}
    body: '{"seconds": {seconds}}'
  rotate_keys:
    command: [rotate, --now]
  set_membership:
    command: [membership, "{user}", "{organization}", "{status}"]
step_up_acr: urn:example:mfa
other_issuer: https://op.example.com/other
trusted_issuer:
  issuer: https://partner.example.com
  subject: alice
  private_key: "{}"
  key_id: one

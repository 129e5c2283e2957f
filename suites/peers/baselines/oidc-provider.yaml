# Findings in oidc-provider, each confirmed against the standard and the wire.
format: 1
known:
  # The authorization endpoint
  - id: native.scheme-needs-period
    outcome: warn
    reason: It registers a private scheme with no period, which RFC 8252 8.4 says "SHOULD be rejected".
  - id: pages.frame-ancestors
    outcome: warn
    reason: Its development pages and its error page have no Content-Security-Policy.

  # The token endpoint
  - id: token.pragma-no-cache
    outcome: warn
    reason: Token responses have no Pragma header.
  - id: code.redirect-uri-required-with-pkce
    outcome: warn
    reason: An exchange with an S256 verifier and no redirect_uri gets tokens, though the client has two.
  - id: refresh.id-token-no-nonce
    outcome: warn
    reason: Refreshed ID tokens repeat the nonce of the sign-in.
  - id: client-credentials.registers-confidential
    outcome: warn
    reason: It registers client_credentials with the method none, and gives that client a token for its ID alone.
  - id: client-credentials.no-scope-granted
    outcome: warn
    reason: Asked for an unknown scope alone, it issues a token with no scope and sends no scope member.

  # Revocation, introspection, devices, registration and logout
  - id: introspection.foreign-jwt-is-no-error
    outcome: warn
    reason: Introspecting a JWT gets 400 with unsupported_token_type, not active false.
  - id: registration.allows-scripts
    outcome: warn
    reason: The CORS preflight of a registration gets 404.
  - id: registration.no-plain-http-redirect
    outcome: warn
    reason: It registers a plain HTTP redirect URI on a remote host, and sends codes there.
  - id: registration.home-page-shown
    outcome: warn
    reason: The development pages do not link to client_uri.
  - id: client-config.allows-scripts
    outcome: warn
    reason: The CORS preflight of a read gets 404.

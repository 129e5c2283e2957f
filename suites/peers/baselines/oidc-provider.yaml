# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: client-config.allows-scripts
    outcome: warn
    finding: "f168fa ff1067"
    reason: "The CORS preflight of a read gets 404."
  - id: client-credentials.registers-confidential
    outcome: warn
    finding: "f2f453"
    reason: "It registers client_credentials with the method none, and gives that client a token for its ID alone."
  - id: code.redirect-uri-required-with-pkce
    finding: "f2f453"
    reason: "An exchange with an S256 verifier and no redirect_uri gets tokens, though the client has two (RFC 6749 4.1.3)."
  - id: id-token-hint.other-user-refused
    finding: "fd1868"
    reason: "With a hint that names bob, alice signs in and the ID token names her. The hint is not looked at again after a login (Core 3.1.2.2)."
  - id: introspection.foreign-jwt-is-no-error
    outcome: warn
    finding: "fcf0c9"
    reason: "Introspecting a JWT gets 400 with unsupported_token_type, not active false."
  - id: native.scheme-needs-period
    outcome: warn
    finding: "f03526"
    reason: 'It registers a private scheme with no period, which RFC 8252 8.4 says "SHOULD be rejected".'
  - id: pages.frame-ancestors
    outcome: warn
    finding: "f7d605 ff160a ff44a5"
    reason: "Its development pages and its error page have no Content-Security-Policy."
  - id: refresh.id-token-no-nonce
    outcome: warn
    finding: "f4d896 fb8ee3"
    reason: "Refreshed ID tokens repeat the nonce of the sign-in."
  - id: registration.allows-scripts
    outcome: warn
    finding: "f168fa ff1067"
    reason: "The CORS preflight of a registration gets 404."
  - id: registration.home-page-shown
    outcome: warn
    finding: "f5b8d5"
    reason: "The development pages do not link to client_uri."
  - id: registration.no-plain-http-redirect
    finding: "f85649"
    reason: "It registers a plain HTTP redirect URI on a remote host, and sends codes there."
  - id: token.pragma-no-cache
    outcome: warn
    finding: "f322f4 f71fb9 fd531b"
    reason: "Token responses have no Pragma header."

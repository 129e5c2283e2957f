# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: authorize.errors-returned
    reason: "An unknown response_type gets an error page, not a redirect to the client (RFC 6749 4.1.2.1)."
  - id: authorize.post-accepted
    reason: "Without a session, the parameters of a POST are lost at the login, and the user lands on the home page (Core 3.1.2.1)."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    reason: "A request with nonce twice gets a code (RFC 6749 3.1)."
  - id: authorize.unknown-scope-ignored
    outcome: warn
    reason: "An unknown scope gets invalid_scope, where Core 3.1.2.1 says that it \"SHOULD be ignored\"."
  - id: client-assertion.single-use
    outcome: warn
    reason: "A client assertion works twice, where Core 9 says that it \"MUST only be used once\"."
  - id: client-auth.basic-challenge
    reason: "Failed Basic authentication gets 401 without WWW-Authenticate (RFC 6749 5.2)."
  - id: client-auth.credentials-required
    reason: "A request without credentials is rejected, but with a bare 401 and no error member (RFC 6749 5.2)."
  - id: client-auth.single-method
    outcome: warn
    reason: "A request with both Basic credentials and client_secret gets tokens (RFC 6749 2.3, 5.2)."
  - id: code.single-use-race
    intermittent: true
    reason: "Simultaneous exchanges of one code each get tokens (RFC 6749 4.1.2)."
  - id: discovery.lists-standard-scopes
    outcome: warn
    reason: "scopes_supported lists only openid, though profile and email work (Discovery 3)."
  - id: discovery.recommended-members
    outcome: warn
    reason: "Discovery has no claims_supported (Discovery 3)."
  - id: id-token-hint.forged-refused
    reason: "id_token_hint is ignored, so a forged one gets a code; Core 3.1.2.2 has the provider validate that it issued the token."
  - id: id-token-hint.other-user-refused
    reason: "id_token_hint is ignored, so a hint that names another user gets a code for the signed-in one (Core 3.1.2.2)."
  - id: journey.silent-sign-in-needs-session
    reason: "prompt=none without a session shows the login page (Core 3.1.2.1)."
  - id: logout.works-without-hint
    reason: "A logout without id_token_hint gets 400, where RP-Initiated Logout 2 has the provider ask the user."
  - id: max-age.enforced
    reason: "max_age is ignored (Core 3.1.2.1)."
  - id: metadata.required-members
    reason: "It lists the JWT authentication methods without their signing algorithms (RFC 8414 2)."
  - id: pages.303-after-password
    outcome: warn
    reason: "The password form is answered with 302; RFC 9700 4.12 recommends 303."
  - id: pages.frame-ancestors
    outcome: warn
    reason: "Its pages have X-Frame-Options but no Content-Security-Policy (RFC 9700 4.16)."
  - id: pkce.malformed-verifier
    outcome: warn
    reason: "A verifier of 3 characters is accepted; RFC 7636 4.1 allows 43 to 128."
  - id: pkce.missing-verifier
    reason: "A public client without a verifier is rejected, but with a bare 401 and no error member (RFC 6749 5.2)."
  - id: prompt.consent-asks-again
    outcome: warn
    reason: "prompt=consent gets a code with no consent page (Core 3.1.2.1)."
  - id: prompt.login-reauthenticates
    reason: "prompt=login gets a code with no new login (Core 3.1.2.3)."
  - id: prompt.none-without-session
    reason: "prompt=none without a session shows the login page (Core 3.1.2.1)."
  - id: prompt.select-account-asks
    outcome: warn
    reason: "prompt=select_account gets a code with no page (Core 3.1.2.1)."
  - id: request-object.never-ignored
    reason: "The request parameter is ignored, where Core 6.1 requires request_not_supported."
  - id: response-mode.unknown-refused
    outcome: warn
    reason: "An unknown response_mode gets a code, where Core 3.1.2.6 gives status 400."
  - id: token.repeated-parameter
    outcome: warn
    reason: "A repeated code crashes the request, where RFC 6749 5.2 gives invalid_request."

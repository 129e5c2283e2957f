# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: authorize.errors-returned
    finding: "f124e6"
    reason: "An unknown response_type gets an error page, not a redirect to the client (RFC 6749 4.1.2.1)."
  - id: authorize.post-accepted
    finding: "f03572"
    reason: "Without a session, the parameters of a POST are lost at the login, and the user lands on the home page (Core 3.1.2.1)."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    finding: "f06b59"
    reason: "A request with nonce twice gets a code (RFC 6749 3.1)."
  - id: authorize.unknown-scope-ignored
    outcome: warn
    finding: "ff34c6"
    reason: 'An unknown scope gets invalid_scope, where Core 3.1.2.1 says that it "SHOULD be ignored".'
  - id: client-assertion.single-use
    finding: "f77731 fc3659"
    reason: 'A client assertion works twice, where Core 9 says that it "MUST only be used once".'
  - id: client-auth.basic-challenge
    finding: "f3e3e9 ff5778"
    reason: "Failed Basic authentication gets 401 without WWW-Authenticate (RFC 6749 5.2)."
  - id: client-auth.credentials-required
    finding: "f1da06 f31020 f8824d fcc102"
    reason: "A request without credentials is rejected, but with a bare 401 and no error member (RFC 6749 5.2)."
  - id: client-auth.single-method
    outcome: warn
    finding: "f2f453"
    reason: "A request with both Basic credentials and client_secret gets tokens (RFC 6749 2.3, 5.2)."
  - id: code.single-use-race
    intermittent: true
    reason: "Simultaneous exchanges of one code each get tokens (RFC 6749 4.1.2)."
  - id: device.complete-uri-shows-code
    outcome: warn
    finding: "f5b8d5"
    reason: "No page after verification_uri_complete shows the user code, for the user to compare (RFC 8628 3.3.1)."
  - id: device.link-alone-approves-nothing
    outcome: warn
    finding: "f2f453"
    reason: "Opening verification_uri_complete approves the device with no question, once the client has consent (RFC 8628 5.4)."
  - id: device.unknown-client-refused
    finding: "f020b8 f83ff8"
    reason: "An unknown client is rejected, but with a bare 401 and no error member (RFC 8628 3.2, RFC 6749 5.2)."
  - id: discovery.lists-standard-scopes
    outcome: warn
    finding: "fba4a9"
    reason: "scopes_supported lists only openid, though profile and email work (Discovery 3)."
  - id: discovery.recommended-members
    outcome: warn
    finding: "fc293a"
    reason: "Discovery has no claims_supported (Discovery 3)."
  - id: id-token-hint.forged-refused
    finding: "f0fc24 f7edfb fa4233"
    reason: "id_token_hint is ignored, so a forged one gets a code; Core 3.1.2.2 has the provider validate that it issued the token."
  - id: id-token-hint.other-user-refused
    finding: "f41ef3 f92161 fd1868"
    reason: "id_token_hint is ignored, so a hint that names another user gets a code for the signed-in one (Core 3.1.2.2)."
  - id: journey.silent-sign-in-needs-session
    finding: "fdf58f"
    reason: "prompt=none without a session shows the login page (Core 3.1.2.1)."
  - id: logout.asks-for-foreign-hint
    outcome: warn
    finding: "fbbe9c"
    reason: "A hint from another session gets a 400 page, where RP-Initiated Logout 2 has the provider ask the user."
  - id: logout.works-without-hint
    finding: "f47fce f601f6 faba80"
    reason: "A logout without id_token_hint gets 400, where RP-Initiated Logout 2 has the provider ask the user."
  - id: max-age.enforced
    finding: "f3cc87 f7c7ed f88e5c"
    reason: "max_age is ignored (Core 3.1.2.1)."
  - id: metadata.required-members
    finding: "f26699 f454e2 f4583e"
    reason: "It lists the JWT authentication methods without their signing algorithms (RFC 8414 2)."
  - id: native.asked-every-time
    outcome: warn
    finding: "f7f1e5"
    reason: "Consent is not asked again, so a native client gets its second code with no page (RFC 8252 8.6)."
  - id: pages.303-after-password
    outcome: warn
    finding: "f88925"
    reason: "The password form is answered with 302; RFC 9700 4.12 recommends 303."
  - id: pages.frame-ancestors
    outcome: warn
    finding: "f7d605 ff160a ff44a5"
    reason: "Its pages have X-Frame-Options but no Content-Security-Policy (RFC 9700 4.16)."
  - id: pkce.malformed-verifier
    outcome: warn
    finding: "f5cc01 f64d83 f7988d"
    reason: "A verifier of 3 characters is accepted; RFC 7636 4.1 allows 43 to 128."
  - id: pkce.missing-verifier
    finding: "fd94de"
    reason: "A public client without a verifier is rejected, but with a bare 401 and no error member (RFC 6749 5.2)."
  - id: prompt.consent-asks-again
    outcome: warn
    finding: "fc070b"
    reason: "prompt=consent gets a code with no consent page (Core 3.1.2.1)."
  - id: prompt.login-reauthenticates
    finding: "f48983 fb494b"
    reason: "prompt=login gets a code with no new login (Core 3.1.2.3)."
  - id: prompt.none-without-session
    finding: "f16dd4"
    reason: "prompt=none without a session shows the login page (Core 3.1.2.1)."
  - id: prompt.select-account-asks
    outcome: warn
    finding: "fc070b"
    reason: "prompt=select_account gets a code with no page (Core 3.1.2.1)."
  - id: request-object.never-ignored
    finding: "f85649"
    reason: "The request parameter is ignored, where Core 6.1 requires request_not_supported."
  - id: response-mode.unknown-refused
    outcome: warn
    finding: "f85649"
    reason: "An unknown response_mode gets a code, where Core 3.1.2.6 gives status 400."
  - id: token.repeated-parameter
    outcome: warn
    finding: "f92bd1"
    reason: "A repeated code crashes the request, where RFC 6749 5.2 gives invalid_request."

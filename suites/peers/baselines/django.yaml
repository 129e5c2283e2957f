# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: auth-time.per-session
    finding: "f81fc4"
    reason: "auth_time is the user's last login in any browser, so another login renews an old session's (Core 3.1.2.1)."
  - id: authorize.post-accepted
    finding: "f18d95 f5b76f fe56de ffec60"
    reason: "A POST gets 403 from the CSRF check (Core 3.1.2.1)."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    finding: "f06b59"
    reason: "A request with nonce twice gets a code (RFC 6749 3.1)."
  - id: authorize.unknown-scope-ignored
    outcome: warn
    finding: "ff34c6"
    reason: 'An unknown scope gets invalid_scope, where Core 3.1.2.1 says that it "SHOULD be ignored".'
  - id: bearer.no-error-without-token
    outcome: warn
    finding: "f1ceae f9fa5a"
    reason: "A request with no token gets the error invalid_token (RFC 6750 3.1)."
  - id: bearer.one-method-only
    outcome: warn
    finding: "f2f453"
    reason: "UserInfo answers a request that carries the token in two ways (RFC 6750 3.1)."
  - id: bearer.query-answer-private
    outcome: warn
    finding: "fda881"
    reason: "UserInfo takes a token in the query and answers without Cache-Control (RFC 6750 2.3)."
  - id: client-auth.basic-challenge
    finding: "f19abe fbbc41"
    reason: "Failed Basic authentication gets a Bearer challenge (RFC 6749 5.2)."
  - id: client-auth.single-method
    outcome: warn
    finding: "f2f453"
    reason: "A request with both Basic credentials and client_secret gets tokens (RFC 6749 2.3, 5.2)."
  - id: code.replay-revokes-access-token
    outcome: warn
    finding: "f2f453"
    reason: "The access token still works after its code is reused (RFC 6749 4.1.2)."
  - id: code.replay-revokes-refresh-token
    outcome: warn
    finding: "f2f453"
    reason: "The refresh token still works after its code is reused (RFC 6749 4.1.2)."
  - id: code.same-redirect-uri
    finding: "f18e83 f5f38b f66aac"
    reason: "Another redirect_uri is rejected, but with invalid_request, not invalid_grant (RFC 6749 5.2)."
  - id: code.single-use-race
    intermittent: true
    reason: "Simultaneous exchanges of one code are not kept apart: some get a 500."
  - id: device.code-bound-to-client
    finding: "f2f453"
    reason: "Another client gets tokens for the device code, where RFC 6749 5.2 gives invalid_grant."
  - id: device.code-single-use
    outcome: warn
    finding: "f2f453"
    reason: "A device code gets tokens a second time."
  - id: device.repeated-parameter-refused
    outcome: warn
    finding: "f2f453"
    reason: "A device authorization request with a repeated parameter succeeds (RFC 8628 3.1)."
  - id: device.response-format
    finding: "f15a28"
    reason: "It demands client_id of a client that authenticates with Basic, which RFC 8628 3.1 lets omit it."
  - id: device.unknown-code-refused
    finding: "f060e4 f9eff2"
    reason: "An unknown device code is rejected, but with 404 and device_not_found (RFC 6749 5.2)."
  - id: id-token-hint.other-user-refused
    finding: "f92161 fd1868"
    reason: "id_token_hint is ignored, so a hint that names another user gets a code for the signed-in one (Core 3.1.2.2)."
  - id: introspection.needs-authorization
    finding: "f45dfc"
    reason: "A public client's ID alone is enough to introspect another client's token (RFC 7662 2.1)."
  - id: introspection.wrong-credentials-401
    finding: "fd7c28"
    reason: "Wrong credentials are rejected, but with 403, not 401 (RFC 7662 2.3)."
  - id: iss.in-errors
    finding: "f17cbb f49361 f50ad6 f5ed0d f872ce facff8 fad07b fceeaa ff5f57 ffd41a"
    reason: "Error responses have no iss, though discovery advertises the parameter (RFC 9207 2)."
  - id: journey.pkce-no-downgrade
    finding: "f2f453"
    reason: "A client that need not use PKCE gets tokens with a verifier for a code that had no challenge (RFC 9700 2.1.1)."
  - id: journey.refresh-narrowing-keeps-grant
    finding: "f5d31c ffb581"
    reason: 'A narrowed refresh narrows the new refresh token too, whose scope "MUST be identical" (RFC 6749 6).'
  - id: journey.silent-sign-in-needs-session
    finding: "fe5bfa"
    reason: "prompt=none gets status 500, because the default validator does not implement silent login (Core 3.1.2.1)."
  - id: logout.accepts-post
    finding: "fd1be0"
    intermittent: true
    reason: "A POST gets 403 from the CSRF check (RP-Initiated Logout 2)."
  - id: logout.repeat-is-no-error
    outcome: warn
    finding: "fbbe9c"
    intermittent: true
    reason: 'A second logout with the same hint gets 400, which RP-Initiated Logout 4 says is "not an error".'
  - id: max-age.enforced
    finding: "f3cc87 f88e5c"
    reason: "max_age is ignored (Core 3.1.2.1)."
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
  - id: pkce.no-downgrade
    finding: "f2f453"
    reason: "A client that need not use PKCE gets tokens with a verifier for a code that had no challenge (RFC 9700 2.1.1)."
  - id: prompt.none-without-session
    finding: "f07cae f30e22 f8793f fa4d16 fe409f fff81d"
    reason: "prompt=none gets status 500, because the default validator does not implement silent login (Core 3.1.2.1)."
  - id: prompt.select-account-asks
    outcome: warn
    finding: "fc070b"
    reason: "prompt=select_account gets a code with no page (Core 3.1.2.1)."
  - id: redirect-uri.required
    finding: "f85649"
    reason: "A request without redirect_uri gets a code (Core 3.1.2.1)."
  - id: refresh.id-token-same-auth-time
    intermittent: true
    reason: "auth_time is the user's last login in any browser, so another login changes it at a refresh (Core 12.2)."
  - id: refresh.rotation-keeps-scope
    finding: "f62b1e"
    reason: 'A narrowed refresh narrows the new refresh token too, whose scope "MUST be identical" (RFC 6749 6).'
  - id: refresh.single-use-race
    intermittent: true
    reason: "Simultaneous refreshes with one token can get different successors (RFC 9700 4.14.2)."
  - id: request-object.never-ignored
    finding: "f85649"
    reason: "The request parameter is ignored, where Core 6.1 requires request_not_supported."
  - id: request-uri.never-ignored
    finding: "f85649"
    reason: "request_uri is ignored, where Core 6.2 requires request_uri_not_supported."
  - id: response-mode.errors-in-fragment
    finding: "f088ca f3b349 f47bf8 f4b8f5 f72e30 f7d664 f972ba fb2809 fbda67 fc4cb3"
    reason: "Errors of the implicit and hybrid flows come in the query (Core 3.2.2.6)."
  - id: response-mode.no-tokens-in-query
    finding: "f24ede f255e4 f8e456 f91614 fdd256"
    reason: "response_mode=query puts tokens in the query (Multiple Response Types 7)."
  - id: response-mode.unknown-refused
    outcome: warn
    finding: "f85649"
    reason: "An unknown response_mode gets a code, where Core 3.1.2.6 gives status 400."
  - id: response-type.any-word-order
    finding: "f520f0 f677f6 f8a1d7 f8ae2a"
    reason: "A response_type with its words in another order is rejected (RFC 6749 3.1.1)."
  - id: token.empty-parameter-omitted
    finding: "fdd6cd"
    reason: "An empty scope with client credentials gets invalid_scope, and is not treated as omitted (RFC 6749 3.2)."

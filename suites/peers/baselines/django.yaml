# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: authorize.post-accepted
    reason: "A POST gets 403 from the CSRF check (Core 3.1.2.1)."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    reason: "A request with nonce twice gets a code (RFC 6749 3.1)."
  - id: authorize.unknown-scope-ignored
    outcome: warn
    reason: "An unknown scope gets invalid_scope, where Core 3.1.2.1 says that it \"SHOULD be ignored\"."
  - id: bearer.no-error-without-token
    outcome: warn
    reason: "A request with no token gets the error invalid_token (RFC 6750 3.1)."
  - id: bearer.one-method-only
    outcome: warn
    reason: "UserInfo answers a request that carries the token in two ways (RFC 6750 3.1)."
  - id: bearer.query-answer-private
    outcome: warn
    reason: "UserInfo takes a token in the query and answers without Cache-Control (RFC 6750 2.3)."
  - id: client-auth.basic-challenge
    reason: "Failed Basic authentication gets a Bearer challenge (RFC 6749 5.2)."
  - id: client-auth.single-method
    outcome: warn
    reason: "A request with both Basic credentials and client_secret gets tokens (RFC 6749 2.3, 5.2)."
  - id: code.replay-revokes-access-token
    outcome: warn
    reason: "The access token still works after its code is reused (RFC 6749 4.1.2)."
  - id: code.replay-revokes-refresh-token
    outcome: warn
    reason: "The refresh token still works after its code is reused (RFC 6749 4.1.2)."
  - id: code.same-redirect-uri
    reason: "Another redirect_uri is rejected, but with invalid_request, not invalid_grant (RFC 6749 5.2)."
  - id: device.code-bound-to-client
    reason: "Another client gets tokens for the device code, where RFC 6749 5.2 gives invalid_grant."
  - id: device.code-single-use
    outcome: warn
    reason: "A device code gets tokens a second time."
  - id: device.repeated-parameter-refused
    outcome: warn
    reason: "A device authorization request with a repeated parameter succeeds (RFC 8628 3.1)."
  - id: device.unknown-code-refused
    reason: "An unknown device code is rejected, but with 404 and device_not_found (RFC 6749 5.2)."
  - id: id-token-hint.other-user-refused
    reason: "id_token_hint is ignored, so a hint that names another user gets a code for the signed-in one (Core 3.1.2.2)."
  - id: introspection.needs-authorization
    reason: "A public client's ID alone is enough to introspect another client's token (RFC 7662 2.1)."
  - id: introspection.wrong-credentials-401
    reason: "Wrong credentials are rejected, but with 403, not 401 (RFC 7662 2.3)."
  - id: iss.in-errors
    reason: "Error responses have no iss, though discovery advertises the parameter (RFC 9207 2)."
  - id: journey.pkce-no-downgrade
    reason: "A client that need not use PKCE gets tokens with a verifier for a code that had no challenge (RFC 9700 2.1.1)."
  - id: journey.refresh-narrowing-keeps-grant
    reason: "A narrowed refresh narrows the new refresh token too, whose scope \"MUST be identical\" (RFC 6749 6)."
  - id: journey.silent-sign-in-needs-session
    reason: "prompt=none gets status 500, because the default validator does not implement silent login (Core 3.1.2.1)."
  - id: logout.accepts-post
    reason: "A POST gets 403 from the CSRF check (RP-Initiated Logout 2)."
  - id: logout.repeat-is-no-error
    outcome: warn
    reason: "A second logout with the same hint gets 400, which RP-Initiated Logout 4 says is \"not an error\"."
  - id: max-age.enforced
    reason: "max_age is ignored (Core 3.1.2.1)."
  - id: pages.303-after-password
    outcome: warn
    reason: "The password form is answered with 302; RFC 9700 4.12 recommends 303."
  - id: pages.frame-ancestors
    outcome: warn
    reason: "Its pages have X-Frame-Options but no Content-Security-Policy (RFC 9700 4.16)."
  - id: pkce.malformed-verifier
    outcome: warn
    reason: "A verifier of 3 characters is accepted; RFC 7636 4.1 allows 43 to 128."
  - id: pkce.no-downgrade
    reason: "A client that need not use PKCE gets tokens with a verifier for a code that had no challenge (RFC 9700 2.1.1)."
  - id: prompt.none-with-session
    outcome: warn
    reason: "prompt=none gets status 500, because the default validator does not implement silent login (Core 3.1.2.1)."
  - id: prompt.none-without-session
    reason: "prompt=none gets status 500, because the default validator does not implement silent login (Core 3.1.2.1)."
  - id: prompt.select-account-asks
    outcome: warn
    reason: "prompt=select_account gets a code with no page (Core 3.1.2.1)."
  - id: redirect-uri.required
    reason: "A request without redirect_uri gets a code (Core 3.1.2.1)."
  - id: refresh.rotation-keeps-scope
    reason: "A narrowed refresh narrows the new refresh token too, whose scope \"MUST be identical\" (RFC 6749 6)."
  - id: request-object.never-ignored
    reason: "The request parameter is ignored, where Core 6.1 requires request_not_supported."
  - id: request-uri.never-ignored
    reason: "request_uri is ignored, where Core 6.2 requires request_uri_not_supported."
  - id: response-mode.errors-in-fragment
    reason: "Errors of the implicit and hybrid flows come in the query (Core 3.2.2.6)."
  - id: response-mode.no-tokens-in-query
    reason: "response_mode=query puts tokens in the query (Multiple Response Types 7)."
  - id: response-mode.unknown-refused
    outcome: warn
    reason: "An unknown response_mode gets a code, where Core 3.1.2.6 gives status 400."
  - id: response-type.any-word-order
    reason: "A response_type with its words in another order is rejected (RFC 6749 3.1.1)."
  - id: token.empty-parameter-omitted
    reason: "An empty scope with client credentials gets invalid_scope, and is not treated as omitted (RFC 6749 3.2)."

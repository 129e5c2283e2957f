# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: authorize.errors-returned
    finding: "f02866 fd8d9b fe1b55"
    reason: "It shows every error as JSON, and never redirects one to the app."
  - id: authorize.login-required
    finding: "f77845 f989b1"
    reason: "It has no login, and gives a code to any browser."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    finding: "f06b59 f171fb f7e496 f9386c fec370"
    reason: "It takes the first value of a repeated parameter."
  - id: authorize.unknown-scope-ignored
    outcome: warn
    finding: "fbbe9c"
    reason: "It refuses an unknown scope."
  - id: bearer.challenge-present
    finding: "f5dda5 ff7ef7"
    reason: "UserInfo refuses with a JSON error and no WWW-Authenticate header."
  - id: bearer.only-access-tokens
    finding: "fa809f fef9d6"
    reason: "UserInfo takes any unexpired JWT that it signed, so ID tokens and refresh tokens too."
  - id: bearer.openid-scope-required
    outcome: warn
    finding: "f2f453"
    reason: "UserInfo answers a token whose request had no openid scope (Core 5.3)."
  - id: bearer.scheme-in-any-case
    outcome: warn
    finding: "f47969"
    reason: 'The scheme is compared with "Bearer" letter for letter.'
  - id: claims.limited-by-scope
    outcome: warn
    finding: "fa616f"
    reason: "The scope profile also releases address and phone_number."
  - id: claims.standard-types
    finding: "fa8f51 fedb89"
    reason: "The claim address is a string, not an object."
  - id: claims.value-formats
    outcome: warn
    finding: "f83daa f84116"
    reason: "The default user's phone number has no country code."
  - id: client-auth.basic-works
    finding: "f1f416"
    reason: "Basic credentials get invalid_request for a missing client_id, though discovery lists the method."
  - id: client-auth.secret-not-in-query
    outcome: warn
    finding: "f2f453"
    reason: "A client_secret in the query authenticates the client."
  - id: code.replay-revokes-access-token
    outcome: warn
    finding: "f2f453"
    reason: "UserInfo still answers 200 to the access token after its code was sent again."
  - id: code.replay-revokes-refresh-token
    outcome: warn
    finding: "f2f453"
    reason: "The refresh token still buys tokens after its code was sent again."
  - id: code.same-redirect-uri
    finding: "fb47d3 ff2b65"
    reason: "An exchange with any redirect_uri gets tokens."
  - id: id-token-hint.forged-refused
    finding: "f0fc24 f7edfb fa4233"
    reason: "It does not read id_token_hint."
  - id: journey.pkce-no-downgrade
    finding: "f2f453"
    reason: "A verifier is accepted for a code that had no challenge."
  - id: journey.refresh-cannot-widen
    finding: "f99cb2"
    reason: "A refresh that asks for more succeeds and names no scope, which claims that all was granted."
  - id: max-age.auth-time-present
    finding: "f9c947"
    reason: "Its ID tokens have no auth_time, even with max_age."
  - id: pkce.default-method-plain
    finding: "f019f9"
    reason: "A challenge without a method is dropped, so any verifier redeems the code."
  - id: pkce.malformed-verifier
    outcome: warn
    finding: "f5cc01 f64d83 f7988d"
    reason: "Verifiers of 3, 42 and 129 characters redeem their codes."
  - id: pkce.no-downgrade
    finding: "f2f453"
    reason: "A verifier is accepted for a code that had no challenge."
  - id: pkce.unknown-method
    finding: "fe178d"
    reason: "An unknown method gets a JSON page with status 400, and no redirect."
  - id: prompt.consent-asks-again
    outcome: warn
    finding: "fc070b"
    reason: "It has no consent page, and gives a code for prompt=consent."
  - id: prompt.none-stands-alone
    finding: "f45ef4 f85c87"
    reason: 'It does not read prompt, and gives a code for "none login".'
  - id: prompt.none-without-session
    finding: "f989b1"
    reason: "It has no login, so a silent request with no session gets a code."
  - id: redirect-uri.exact-match
    finding: "f04e53 f0ae6d f33617 f3919a f5491d f6a704 f7049e f94f18 fb9c56 fda9e5 fe1c82 fe6fe2 ff1137 ff7345"
    reason: "It takes any redirect URI."
  - id: redirect-uri.no-errors-to-unregistered
    finding: "f3d4eb f41ef3 f45ef4 fb691e"
    reason: "It takes any redirect URI, also in a request with other flaws."
  - id: redirect-uri.unregistered-refused
    finding: "f69b5b f989b1"
    reason: "It takes any redirect URI."
  - id: refresh.id-token-no-nonce
    outcome: warn
    finding: "f4d896 fb8ee3"
    reason: "Refreshed ID tokens repeat the nonce of the sign-in."
  - id: refresh.other-token-refused
    finding: "fa809f fe3578"
    reason: "An access token or an ID token passes as a refresh token."
  - id: refresh.unknown-refused
    finding: "f2b0c5 fe8a8b"
    reason: "A made-up or altered refresh token gets invalid_request."
  - id: refresh.wider-scope
    finding: "f61a2e f6bc42"
    reason: "A refresh that names an ungranted scope gets tokens and no scope member, which means that it was granted."
  - id: request-object.never-ignored
    finding: "f85649"
    reason: "It ignores the request parameter, where request_not_supported is due."
  - id: request-uri.never-ignored
    finding: "f85649"
    reason: "It ignores request_uri, and gives a code."
  - id: response-mode.unknown-refused
    outcome: warn
    finding: "f85649"
    reason: "It does not read response_mode."
  - id: state.optional
    outcome: warn
    finding: "fbbe9c"
    reason: "It refuses a request without state."
  - id: token.error-characters
    finding: "f81334 fdfd9f"
    reason: "error_description repeats an unknown grant type with its quotation mark, backslash and accent."
  - id: token.error-status
    finding: "f599e0"
    reason: "An unknown code gets 401 with invalid_grant."
  - id: token.expires-in-seconds
    finding: "f46397 f5d398"
    reason: "expires_in is 600000000000 for a token that lasts 600 seconds."
  - id: token.post-only
    outcome: warn
    finding: "f2f453"
    reason: "A GET with the parameters in the query gets tokens."
  - id: token.repeated-parameter
    outcome: warn
    finding: "f5edcc fb30d0"
    reason: "An exchange that repeats code or redirect_uri gets tokens."
  - id: token.unsupported-grant-type
    finding: "f056eb"
    reason: "An unknown grant type gets invalid_request."

# Findings in mockoidc, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims
  - id: bearer.challenge-present
    reason: UserInfo refuses with a JSON error and no WWW-Authenticate header.
  - id: bearer.only-access-tokens
    outcome: warn
    reason: UserInfo takes any unexpired JWT that it signed, so ID tokens and refresh tokens too.
  - id: bearer.scheme-in-any-case
    outcome: warn
    reason: The scheme is compared with "Bearer" letter for letter.
  - id: claims.standard-types
    reason: The claim address is a string, not an object.
  - id: claims.value-formats
    outcome: warn
    reason: The default user's phone number has no country code.
  - id: claims.limited-by-scope
    outcome: warn
    reason: The scope profile also releases address and phone_number.

  # The authorization endpoint
  - id: authorize.login-required
    reason: It has no login, and gives a code to any browser.
  - id: authorize.unknown-scope-ignored
    outcome: warn
    reason: It refuses an unknown scope.
  - id: authorize.repeated-parameter-refused
    outcome: warn
    reason: It takes the first value of a repeated parameter.
  - id: authorize.errors-returned
    reason: It shows every error as JSON, and never redirects one to the app.
  - id: state.optional
    outcome: warn
    reason: It refuses a request without state.
  - id: redirect-uri.unregistered-refused
    reason: It takes any redirect URI.
  - id: redirect-uri.exact-match
    reason: It takes any redirect URI.
  - id: redirect-uri.no-errors-to-unregistered
    reason: It takes any redirect URI, also in a request with other flaws.
  - id: response-mode.unknown-refused
    outcome: warn
    reason: It does not read response_mode.
  - id: prompt.none-without-session
    reason: It has no login, so a silent request with no session gets a code.
  - id: prompt.none-stands-alone
    outcome: warn
    reason: It does not read prompt, and gives a code for "none login".
  - id: prompt.consent-asks-again
    outcome: warn
    reason: It has no consent page, and gives a code for prompt=consent.
  - id: max-age.auth-time-present
    reason: Its ID tokens have no auth_time, even with max_age.
  - id: id-token-hint.forged-refused
    reason: It does not read id_token_hint.
  - id: request-object.never-ignored
    reason: It ignores the request parameter, where request_not_supported is due.
  - id: request-uri.never-ignored
    reason: It ignores request_uri, and gives a code.

  # The token endpoint
  - id: token.expires-in-seconds
    reason: expires_in is 600000000000 for a token that lasts 600 seconds.
  - id: token.post-only
    outcome: warn
    reason: A GET with the parameters in the query gets tokens.
  - id: token.repeated-parameter
    outcome: warn
    reason: An exchange that repeats code or redirect_uri gets tokens.
  - id: token.unsupported-grant-type
    reason: An unknown grant type gets invalid_request.
  - id: token.error-status
    reason: An unknown code gets 401 with invalid_grant.
  - id: token.error-characters
    reason: error_description repeats an unknown grant type with its quotation mark, backslash and accent.
  - id: code.same-redirect-uri
    reason: An exchange with any redirect_uri gets tokens.
  - id: code.replay-revokes-access-token
    outcome: warn
    reason: UserInfo still answers 200 to the access token after its code was sent again.
  - id: code.replay-revokes-refresh-token
    outcome: warn
    reason: The refresh token still buys tokens after its code was sent again.
  - id: pkce.no-downgrade
    reason: A verifier is accepted for a code that had no challenge.
  - id: pkce.malformed-verifier
    outcome: warn
    reason: Verifiers of 3, 42 and 129 characters redeem their codes.
  - id: pkce.unknown-method
    reason: An unknown method gets a JSON page with status 400, and no redirect.
  - id: pkce.default-method-plain
    reason: A challenge without a method is dropped, so any verifier redeems the code.
  - id: refresh.unknown-refused
    reason: A made-up or altered refresh token gets invalid_request.
  - id: refresh.other-token-refused
    reason: An access token or an ID token passes as a refresh token.
  - id: refresh.wider-scope
    reason: A refresh that names an ungranted scope gets tokens and no scope member, which means that it was granted.
  - id: refresh.id-token-no-nonce
    outcome: warn
    reason: Refreshed ID tokens repeat the nonce of the sign-in.
  - id: client-auth.basic-works
    reason: Basic credentials get invalid_request for a missing client_id, though discovery lists the method.
  - id: client-auth.secret-not-in-query
    outcome: warn
    reason: A client_secret in the query authenticates the client.

  # Journeys and organizations
  - id: journey.pkce-no-downgrade
    reason: A verifier is accepted for a code that had no challenge.
  - id: journey.refresh-cannot-widen
    reason: A refresh that asks for more succeeds and names no scope, which claims that all was granted.

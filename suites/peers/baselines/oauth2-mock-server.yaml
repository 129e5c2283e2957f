# Findings in oauth2-mock-server, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims
  - id: discovery.recommended-members
    outcome: warn
    reason: Discovery has neither scopes_supported nor claims_supported.
  - id: discovery.lists-refresh-grant
    outcome: warn
    reason: The refresh grant works, and is missing from grant_types_supported.
  - id: userinfo.post
    reason: UserInfo is routed for GET alone, so a POST gets 404.
  - id: bearer.token-required
    reason: UserInfo never reads the token, and answers a request that has none.
  - id: bearer.unknown-token-refused
    reason: UserInfo takes any bearer token.
  - id: bearer.altered-token-refused
    reason: UserInfo takes any bearer token, so a changed or unsigned one too.
  - id: bearer.only-access-tokens
    outcome: warn
    reason: UserInfo takes any bearer token, so an ID token, a code or a refresh token too.
  - id: bearer.query-answer-private
    outcome: warn
    reason: UserInfo answers a request with the token in the query, without Cache-Control.

  # The authorization endpoint
  - id: authorize.login-required
    reason: It has no login, and gives a code to any browser.
  - id: authorize.post-accepted
    reason: It answers 404 to an authorization request by POST.
  - id: authorize.no-cors
    reason: Its authorization endpoint sends Access-Control-Allow-Origin with a wildcard.
  - id: authorize.unknown-client-not-redirected
    reason: It takes any client_id, or none.
  - id: authorize.repeated-parameter-refused
    outcome: warn
    reason: It gives a code when client_id is repeated.
  - id: authorize.errors-returned
    reason: It shows the error for an unknown PKCE method as JSON, and does not redirect it to the app.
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
  - id: token.repeated-parameter
    outcome: warn
    reason: An exchange that repeats redirect_uri gets tokens.
  - id: token.missing-parameter
    reason: Requests without code or refresh_token get tokens.
  - id: password.grant-refused
    reason: The password grant issues tokens.
  - id: token.error-json
    reason: Refusals are application/problem+json, with no error member.
  - id: code.unknown-refused
    reason: A made-up code gets tokens when no verifier comes with it.
  - id: code.bound-to-client
    reason: Any client redeems any code.
  - id: code.same-redirect-uri
    reason: An exchange with any redirect_uri gets tokens.
  - id: code.scope-not-widened
    outcome: warn
    reason: The access token gets whatever scope the exchange names.
  - id: code.single-use
    reason: A used code gets tokens again when no verifier comes with it.
  - id: code.single-use-race
    reason: Without PKCE, all simultaneous exchanges of one code get tokens.
  - id: code.replay-revokes-access-token
    outcome: warn
    reason: UserInfo still answers 200 to the access token after its code was sent again.
  - id: code.replay-revokes-refresh-token
    outcome: warn
    reason: The refresh token still buys tokens after its code was sent again.
  - id: pkce.missing-verifier
    reason: A code with a challenge gets tokens when code_verifier is left out.
  - id: pkce.public-client-needs-challenge
    outcome: warn
    reason: A public client gets tokens without PKCE.
  - id: pkce.unknown-method
    reason: An unknown method gets a JSON page with status 400, and no redirect.
  - id: refresh.unknown-refused
    reason: Any text passes as a refresh token.
  - id: refresh.other-token-refused
    reason: An access token, an ID token or a code passes as a refresh token.
  - id: refresh.bound-to-client
    reason: Any client can use any refresh token.
  - id: refresh.wider-scope
    reason: The access token gets whatever scope the refresh names.
  - id: refresh.replaced-token-refused
    reason: A replaced refresh token still gets tokens.
  - id: refresh.replay-revokes-successor
    outcome: warn
    reason: The latest refresh token still works after a replaced one was sent again.
  - id: client-auth.wrong-secret
    reason: A wrong or empty secret gets tokens.
  - id: client-auth.credentials-required
    reason: A confidential client gets tokens with no credentials.
  - id: client-auth.unknown-client
    reason: A made-up client gets tokens for another client's code.
  - id: client-auth.malformed-basic
    reason: Basic credentials that cannot be decoded get tokens.
  - id: client-auth.single-method
    outcome: warn
    reason: A request with the secret in both the header and the form gets tokens.
  - id: client-auth.id-cannot-override
    reason: One client's credentials with another's client_id and code get tokens.
  - id: client-auth.public-client-needs-id
    reason: A public client's exchange without client_id gets tokens.
  - id: entropy.recommended
    outcome: warn
    reason: Codes and refresh tokens are UUIDs.

  # Revocation, introspection, devices, registration and logout
  - id: revocation.refresh-token-stops-working
    reason: Revocation answers 200 and revokes nothing.
  - id: revocation.access-token-stops-working
    outcome: warn
    reason: Revocation answers 200 and revokes nothing.
  - id: revocation.missing-token
    outcome: warn
    reason: A revocation with no token gets 200.
  - id: revocation.needs-client-authentication
    reason: A revocation with a wrong secret, or none, gets 200.
  - id: introspection.unknown-token-inactive
    reason: Every token is reported as active.
  - id: introspection.forged-token-inactive
    reason: Every token is reported as active.
  - id: introspection.needs-authorization
    reason: Introspection answers any caller.
  - id: logout.no-redirect-without-hint
    reason: A logout redirects to any post_logout_redirect_uri.

  # Journeys and organizations
  - id: journey.pkce-missing-verifier
    reason: A code with a challenge is redeemed without a verifier.
  - id: journey.refresh-cannot-widen
    reason: A refresh gets whatever scope it asks for.
  - id: journey.refresh-old-token-dies
    reason: Any refresh token is accepted, a replaced one included.
  - id: journey.refresh-bound-to-app
    reason: Any refresh token is accepted from any client.
  - id: journey.revoked-refresh-token-dies
    reason: Revocation answers 200 and does nothing.
  - id: journey.revoked-access-token-dies
    outcome: warn
    reason: Revocation does nothing, and UserInfo takes any token.
  - id: journey.introspection-sees-revocation
    reason: Introspection calls every token active.

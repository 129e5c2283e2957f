# Findings in zitadel, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims
  - id: bearer.challenge-present
    reason: UserInfo refuses with a plain 401 and no WWW-Authenticate header.
  - id: bearer.one-method-only
    outcome: warn
    reason: With a token both in the header and in the form, the header wins and the answer is 200.
  - id: bearer.query-answer-private
    outcome: warn
    reason: UserInfo takes the token in the query, and answers without Cache-Control.

  # The authorization endpoint
  - id: authorize.no-cors
    reason: Its CORS handler covers the authorization endpoint, and admits any origin.
  - id: authorize.repeated-parameter-refused
    outcome: warn
    reason: It picks one value of a repeated parameter.
  - id: response-mode.unknown-refused
    outcome: warn
    reason: It answers an unknown response_mode in the query.
  - id: prompt.consent-asks-again
    outcome: warn
    reason: It has no consent page, and gives a code for prompt=consent.
  - id: pages.framing-prevented
    reason: Its login page has no guard against frames, and needs no cookie.
  - id: pages.frame-ancestors
    outcome: warn
    reason: Its login page has no Content-Security-Policy.
  - id: pages.303-after-password
    outcome: warn
    reason: It answers the login form with 302.
  - id: request-uri.never-ignored
    reason: It ignores request_uri, where request_uri_not_supported is due.

  # The token endpoint
  - id: token.no-store
    reason: Token responses have no Cache-Control header.
  - id: token.pragma-no-cache
    outcome: warn
    reason: Token responses have no Pragma header.
  - id: token.empty-parameter-omitted
    reason: A refresh with an empty scope parameter gets invalid_scope.
  - id: token.post-only
    outcome: warn
    reason: A GET with the parameters in the query gets tokens.
  - id: token.error-characters
    reason: error_description repeats an unknown grant type with its quotation mark, backslash and accent.
  - id: code.single-use-race
    reason: Several simultaneous exchanges of one code get tokens. The code is deleted only after they are signed.
  - id: code.replay-revokes-access-token
    outcome: warn
    reason: UserInfo still answers 200 to the access token after its code was sent again.
  - id: code.replay-revokes-refresh-token
    outcome: warn
    reason: The refresh token still buys tokens after its code was sent again.
  - id: pkce.malformed-verifier
    outcome: warn
    reason: Verifiers of 3, 42 and 129 characters redeem their codes.
  - id: pkce.missing-challenge-error
    reason: A public client without a challenge gets a code, and is refused only at the exchange.
  - id: refresh.rotation-keeps-scope
    reason: After a refresh that asks for less, the whole grant gets invalid_scope.
  - id: refresh.replay-revokes-successor
    outcome: warn
    reason: The latest refresh token still works after a replaced one was sent again.
  - id: client-auth.credentials-required
    reason: A refresh that names no client gets 500 with server_error.
  - id: client-auth.basic-challenge
    reason: The 401 for wrong Basic credentials has no WWW-Authenticate header.
  - id: client-auth.secret-not-in-query
    outcome: warn
    reason: A client_secret in the query authenticates the client.
  - id: entropy.recommended
    outcome: warn
    reason: Refresh tokens are UUIDs.

  # Revocation, introspection, devices, registration and logout
  - id: revocation.missing-token
    outcome: warn
    reason: A revocation with no token gets 200.
  - id: device.repeated-parameter-refused
    outcome: warn
    reason: A request with scope twice gets codes.
  - id: device.unknown-client-refused
    reason: An unknown client gets 500 with server_error.
  - id: device.needs-client-authentication
    reason: A confidential client's ID alone gets codes.
  - id: device.approval-gives-tokens
    reason: After approval the token endpoint answers 500, "user not found".
  - id: device.complete-uri-shows-code
    outcome: warn
    reason: The login and confirmation pages do not show the user code.
  - id: device.unknown-code-refused
    reason: An unknown or missing device code gets access_denied, as if a user had refused.

  # Journeys and organizations
  - id: journey.device-approved
    reason: After approval the token endpoint answers 500, "user not found".
  - id: journey.refresh-narrowing-keeps-grant
    reason: A narrowed refresh narrows the new refresh token too.

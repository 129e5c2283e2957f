# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: authorize.no-cors
    finding: "fd31f5"
    reason: "Its CORS handler covers the authorization endpoint, and admits any origin."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    finding: "f06b59 f171fb f7e496 f9386c fec370"
    reason: "It picks one value of a repeated parameter."
  - id: bearer.challenge-present
    finding: "f5dda5 ff7ef7"
    reason: "UserInfo refuses with a plain 401 and no WWW-Authenticate header."
  - id: bearer.one-method-only
    outcome: warn
    finding: "f2f453"
    reason: "With a token both in the header and in the form, the header wins and the answer is 200."
  - id: bearer.query-answer-private
    outcome: warn
    finding: "fda881"
    reason: "UserInfo takes the token in the query, and answers without Cache-Control."
  - id: client-auth.basic-challenge
    finding: "f3e3e9 ff5778"
    reason: "The 401 for wrong Basic credentials has no WWW-Authenticate header."
  - id: client-auth.credentials-required
    finding: "f4c3cf"
    reason: "A refresh that names no client gets 500 with server_error."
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
  - id: code.single-use-race
    intermittent: true
    reason: "Several simultaneous exchanges of one code get tokens. The code is deleted only after they are signed."
  - id: device.approval-gives-tokens
    finding: "f87fb5"
    reason: 'After approval the token endpoint answers 500, "user not found".'
  - id: device.needs-client-authentication
    finding: "ff15de"
    reason: "A confidential client's ID alone gets codes."
  - id: device.repeated-parameter-refused
    outcome: warn
    finding: "f2f453"
    reason: "A request with scope twice gets codes."
  - id: device.unknown-client-refused
    finding: "fd77b3"
    reason: "An unknown client gets 500 with server_error."
  - id: device.unknown-code-refused
    finding: "f147e5 fa44ea"
    reason: "An unknown or missing device code gets access_denied, as if a user had refused."
  - id: entropy.recommended
    outcome: warn
    finding: "f256e8"
    reason: "Refresh tokens are UUIDs."
  - id: entropy.tokens
    finding: "f256e8"
    reason: "A refresh token is one random UUID, with 122 bits where RFC 6749 10.10 demands 128."
  - id: introspection.wrong-credentials-error
    finding: "f7d211"
    reason: "A wrong secret gets 401 with plain text, and not the error response of RFC 6749 5.2 (RFC 7662 2.3)."
  - id: journey.device-approved
    finding: "f6284b"
    reason: 'After approval the token endpoint answers 500, "user not found".'
  - id: journey.refresh-narrowing-keeps-grant
    finding: "f5d31c ffb581"
    reason: "A narrowed refresh narrows the new refresh token too."
  - id: pages.303-after-password
    outcome: warn
    finding: "f88925"
    reason: "It answers the login form with 302."
  - id: pages.frame-ancestors
    outcome: warn
    finding: "f7d605"
    reason: "Its login page has no Content-Security-Policy."
  - id: pages.framing-prevented
    finding: "f2c7cb"
    reason: "Its login page has no guard against frames, and needs no cookie."
  - id: pkce.malformed-verifier
    outcome: warn
    finding: "f5cc01 f64d83 f7988d"
    reason: "Verifiers of 3, 42 and 129 characters redeem their codes."
  - id: pkce.missing-challenge-error
    finding: "f85649"
    reason: "A public client without a challenge gets a code, and is refused only at the exchange."
  - id: prompt.consent-asks-again
    outcome: warn
    finding: "fc070b"
    reason: "It has no consent page, and gives a code for prompt=consent."
  - id: refresh.replay-revokes-successor
    finding: "f2f453"
    reason: "The latest refresh token still works after a replaced one was sent again."
  - id: refresh.rotation-keeps-scope
    finding: "f62b1e"
    reason: "After a refresh that asks for less, the whole grant gets invalid_scope."
  - id: refresh.single-use-race
    intermittent: true
    reason: "A refresh that loses a race can get a 500, and not invalid_grant (RFC 6749 5.2)."
  - id: request-uri.never-ignored
    finding: "f85649"
    reason: "It ignores request_uri, where request_uri_not_supported is due."
  - id: response-mode.unknown-refused
    outcome: warn
    finding: "f85649"
    reason: "It answers an unknown response_mode in the query."
  - id: revocation.missing-token
    outcome: warn
    finding: "f2f453"
    reason: "A revocation with no token gets 200."
  - id: revocation.wrong-hint-still-revokes
    intermittent: true
    reason: "Under the hint access_token a refresh token is decrypted as one, and if the bytes happen to parse, it is not revoked (RFC 7009 2.1)."
  - id: token.empty-parameter-omitted
    finding: "f052c3"
    reason: "A refresh with an empty scope parameter gets invalid_scope."
  - id: token.error-characters
    finding: "fdfd9f"
    reason: "error_description repeats an unknown grant type with its quotation mark, backslash and accent."
  - id: token.no-store
    finding: "f45c40 f465f6 f97352"
    reason: "Token responses have no Cache-Control header."
  - id: token.post-only
    outcome: warn
    finding: "f2f453"
    reason: "A GET with the parameters in the query gets tokens."
  - id: token.pragma-no-cache
    outcome: warn
    finding: "f322f4 f71fb9 fd531b"
    reason: "Token responses have no Pragma header."

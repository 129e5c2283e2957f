# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: authorize.errors-returned
    finding: "fd8d9b"
    reason: "It shows the error for an unknown PKCE method as JSON, and does not redirect it to the app."
  - id: authorize.login-required
    finding: "f77845 f989b1"
    reason: "It has no login, and gives a code to any browser."
  - id: authorize.no-cors
    finding: "fd31f5"
    reason: "Its authorization endpoint sends Access-Control-Allow-Origin with a wildcard."
  - id: authorize.post-accepted
    finding: "f6d73b fe8d17"
    reason: "It answers 404 to an authorization request by POST."
  - id: authorize.repeated-parameter-refused
    outcome: warn
    finding: "f171fb"
    reason: "It gives a code when client_id is repeated."
  - id: authorize.unknown-client-not-redirected
    finding: "f31ae5 f4d880 f85dde"
    reason: "It takes any client_id, or none."
  - id: bearer.altered-token-refused
    finding: "f6e0bd fbcdc2 fd108e fed5cb ffca94"
    reason: "UserInfo takes any bearer token, so a changed or unsigned one too."
  - id: bearer.only-access-tokens
    finding: "fa809f fd370f fef9d6"
    reason: "UserInfo takes any bearer token, so an ID token, a code or a refresh token too."
  - id: bearer.query-answer-private
    outcome: warn
    finding: "fda881"
    reason: "UserInfo answers a request with the token in the query, without Cache-Control."
  - id: bearer.token-required
    finding: "f2f453"
    reason: "UserInfo never reads the token, and answers a request that has none."
  - id: bearer.unknown-token-refused
    finding: "f2f453"
    reason: "UserInfo takes any bearer token."
  - id: client-auth.credentials-required
    finding: "f35d54 f43d1f f4c514 fa0462"
    reason: "A confidential client gets tokens with no credentials."
  - id: client-auth.id-cannot-override
    finding: "f2f453"
    reason: "One client's credentials with another's client_id and code get tokens."
  - id: client-auth.malformed-basic
    finding: "f09d9f f24bd8 fd6fc8"
    reason: "Basic credentials that cannot be decoded get tokens."
  - id: client-auth.public-client-needs-id
    finding: "f2f453"
    reason: "A public client's exchange without client_id gets tokens."
  - id: client-auth.single-method
    outcome: warn
    finding: "f2f453"
    reason: "A request with the secret in both the header and the form gets tokens."
  - id: client-auth.unknown-client
    finding: "f2f453"
    reason: "A made-up client gets tokens for another client's code."
  - id: client-auth.wrong-secret
    finding: "f05847 f4f4af f5fbbd f72b35"
    reason: "A wrong or empty secret gets tokens."
  - id: code.bound-to-client
    finding: "f76973 fada8a"
    reason: "Any client redeems any code."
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
  - id: code.scope-not-widened
    finding: "f710f7"
    reason: "The access token gets whatever scope the exchange names."
  - id: code.single-use
    finding: "f90a8a fe467a"
    reason: "A used code gets tokens again when no verifier comes with it."
  - id: code.single-use-race
    finding: "fc9f6c"
    reason: "Without PKCE, all simultaneous exchanges of one code get tokens."
  - id: code.unknown-refused
    finding: "fbec25"
    reason: "A made-up code gets tokens when no verifier comes with it."
  - id: discovery.lists-refresh-grant
    outcome: warn
    finding: "f57cd6"
    reason: "The refresh grant works, and is missing from grant_types_supported."
  - id: discovery.recommended-members
    outcome: warn
    finding: "fa350b fc293a"
    reason: "Discovery has neither scopes_supported nor claims_supported."
  - id: entropy.codes
    finding: "fd203e"
    reason: "A code is one random UUID, with 122 bits where RFC 6749 10.10 demands 128."
  - id: entropy.recommended
    outcome: warn
    finding: "f256e8 fd203e"
    reason: "Codes and refresh tokens are UUIDs."
  - id: entropy.tokens
    finding: "f256e8"
    reason: "A refresh token is one random UUID, with 122 bits where RFC 6749 10.10 demands 128."
  - id: id-token-hint.forged-refused
    finding: "f0fc24 f7edfb fa4233"
    reason: "It does not read id_token_hint."
  - id: introspection.forged-token-inactive
    finding: "f104a5 fa5ed7 fccd09"
    reason: "Every token is reported as active."
  - id: introspection.needs-authorization
    finding: "f2bb3e f45dfc f4ce11 f78674"
    reason: "Introspection answers any caller."
  - id: introspection.unknown-token-inactive
    finding: "f08a3b f2fbf3 fcd460"
    reason: "Every token is reported as active."
  - id: journey.introspection-sees-revocation
    finding: "f6f560"
    reason: "Introspection calls every token active."
  - id: journey.pkce-missing-verifier
    finding: "f2f453"
    reason: "A code with a challenge is redeemed without a verifier."
  - id: journey.refresh-bound-to-app
    finding: "f2f453"
    reason: "Any refresh token is accepted from any client."
  - id: journey.refresh-old-token-dies
    finding: "f2f453"
    reason: "Any refresh token is accepted, a replaced one included."
  - id: journey.revoked-access-token-dies
    outcome: warn
    finding: "f2f453"
    reason: "Revocation does nothing, and UserInfo takes any token."
  - id: journey.revoked-refresh-token-dies
    finding: "f2f453"
    reason: "Revocation answers 200 and does nothing."
  - id: logout.no-redirect-without-hint
    finding: "f07b6c fabf26 fb69de"
    reason: "A logout redirects to any post_logout_redirect_uri."
  - id: max-age.auth-time-present
    finding: "f9c947"
    reason: "Its ID tokens have no auth_time, even with max_age."
  - id: password.grant-refused
    finding: "f2f453"
    reason: "The password grant issues tokens."
  - id: pkce.missing-verifier
    finding: "f60ba4 fbb158"
    reason: "A code with a challenge gets tokens when code_verifier is left out."
  - id: pkce.public-client-needs-challenge
    outcome: warn
    finding: "f2f453"
    reason: "A public client gets tokens without PKCE."
  - id: pkce.unknown-method
    finding: "fe121e fe178d"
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
    finding: "f0f772 f3d4eb f41ef3 f45ef4 f6c951 fb691e"
    reason: "It takes any redirect URI, also in a request with other flaws."
  - id: redirect-uri.unregistered-refused
    finding: "f989b1 fe7434"
    reason: "It takes any redirect URI."
  - id: refresh.bound-to-client
    finding: "f76973 fada8a"
    reason: "Any client can use any refresh token."
  - id: refresh.other-token-refused
    finding: "fa809f fd370f fe3578"
    reason: "An access token, an ID token or a code passes as a refresh token."
  - id: refresh.replaced-token-refused
    finding: "f2b167"
    reason: "A replaced refresh token still gets tokens."
  - id: refresh.unknown-refused
    finding: "f9f592 fafe1f"
    reason: "Any text passes as a refresh token."
  - id: refresh.wider-scope
    finding: "f56050 f5d43e"
    reason: "The access token gets whatever scope the refresh names."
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
  - id: revocation.access-token-stops-working
    outcome: warn
    finding: "f94d0e"
    reason: "Revocation answers 200 and revokes nothing."
  - id: revocation.missing-token
    outcome: warn
    finding: "f2f453"
    reason: "A revocation with no token gets 200."
  - id: revocation.needs-client-authentication
    finding: "f02414 fdb02e ff15de"
    reason: "A revocation with a wrong secret, or none, gets 200."
  - id: revocation.refresh-token-stops-working
    finding: "f89bb2"
    reason: "Revocation answers 200 and revokes nothing."
  - id: token.error-json
    finding: "f1a823 f55422 f6a1c2 f949ff faed35 fba3d2 fdddc9 fe1ed3 ff9bf9 ffb364"
    reason: "Refusals are application/problem+json, with no error member."
  - id: token.missing-parameter
    finding: "f10522 ff9f3c"
    reason: "Requests without code or refresh_token get tokens."
  - id: token.repeated-parameter
    outcome: warn
    finding: "fb30d0"
    reason: "An exchange that repeats redirect_uri gets tokens."
  - id: userinfo.post
    finding: "f168fa"
    reason: "UserInfo is routed for GET alone, so a POST gets 404."

# Findings accepted for now, for opvet run --baseline. The checks still run,
# and an entry fails the run once its check passes.
format: 1
known:
  - id: acr.essential-met
    outcome: warn
    finding: "f31703"
    reason: "An essential acr with an unknown value beside \"1\", which it can meet, ends on a 400 page (Core 5.5.1.1)."
  - id: authorize.empty-parameters-ignored
    finding: "f37310 f55851 f65192 fc244b fcfe21"
    reason: "An empty max_age, request or response_mode is rejected, not treated as omitted (RFC 6749 3.1)."
  - id: authorize.nonce-required-for-id-token
    finding: "f169db f477f1 f51b6c fd54cd"
    reason: "An empty nonce counts as present, and gets an ID token (RFC 6749 3.1, Core 3.2.2.1)."
  - id: authorize.unknown-scope-ignored
    outcome: warn
    finding: "ff34c6"
    reason: 'An unknown scope gets invalid_scope, where Core 3.1.2.1 says that it "SHOULD be ignored".'
  - id: claims.requested-subject-enforced
    finding: "f3e361 ff9422"
    reason: "A claims parameter that asks for another sub gets the signed-in user's tokens (Core 3.1.2.2)."
  - id: client-assertion.signature
    finding: "f4348e"
    reason: "A client_secret_jwt assertion with a wrong signature is rejected, but with unauthorized_client, not invalid_client (RFC 6749 5.2)."
  - id: client-auth.basic-challenge
    finding: "f3e3e9 ff5778"
    reason: "Failed Basic authentication gets 401 without WWW-Authenticate (RFC 6749 5.2)."
  - id: client-auth.credentials-required
    finding: "f0b5ab f36587 fd51d4"
    reason: "A confidential client without its secret is rejected, but with unauthorized_client, not invalid_client (RFC 6749 5.2)."
  - id: client-auth.malformed-basic
    finding: "f8c530"
    reason: "A malformed Basic header is rejected, but with unauthorized_client, not invalid_client (RFC 6749 5.2)."
  - id: client-auth.single-method
    outcome: warn
    finding: "f2f453"
    reason: "A request with both Basic credentials and client_secret gets tokens (RFC 6749 2.3, 5.2)."
  - id: client-auth.wrong-secret
    finding: "f1a2e8 f2aaa8 f32046 f438ff fe8568"
    reason: "A wrong secret is rejected, but with unauthorized_client, not invalid_client (RFC 6749 5.2)."
  - id: client-config.invalid-token-401
    finding: "fa680f"
    reason: "A wrong registration access token gets 401 without a Bearer challenge (RFC 6750 3)."
  - id: client-config.update-keeps-credentials
    finding: "f3bc96"
    reason: "An update with another client_id is rejected, but with status 500 (RFC 7592 2.2)."
  - id: device.complete-uri-shows-code
    outcome: warn
    finding: "f5b8d5"
    reason: "No page after verification_uri_complete shows the user code (RFC 8628 3.3.1)."
  - id: device.repeated-parameter-refused
    outcome: warn
    finding: "f41a03"
    reason: "A repeated parameter is rejected, but with invalid_grant, not invalid_request (RFC 6749 5.2)."
  - id: id-token-hint.forged-refused
    finding: "f0fc24 f7edfb fa4233"
    reason: "id_token_hint is ignored, so a forged one gets a code; Core 3.1.2.2 has the provider validate that it issued the token."
  - id: id-token-hint.other-user-refused
    finding: "f41ef3 f92161 fd1868"
    reason: "id_token_hint is ignored, so a hint that names another user gets a code for the signed-in one (Core 3.1.2.2)."
  - id: id-token.no-hmac-for-public-clients
    finding: "f6bb6e"
    reason: "A public client that registers HS256 gets HS256 ID tokens (Core 10.1)."
  - id: id-token.registered-algorithm
    finding: "f42cd9 ff070e ffa26a"
    reason: "An HS256 ID token is signed with a realm key, not with the client secret (Core 10.1)."
  - id: introspection.wrong-hint-still-finds
    finding: "f11edb f55c08 fd40b0"
    reason: "With the wrong token_type_hint a live token is inactive, where RFC 7662 2.1 has the server extend its search."
  - id: native.asked-every-time
    outcome: warn
    finding: "f7f1e5 fff9fc"
    reason: "Consent is remembered, so a native client gets its second code with no page (RFC 8252 8.6)."
  - id: native.scheme-needs-period
    outcome: warn
    finding: "f03526"
    reason: 'It registers a private scheme with no period, which RFC 8252 8.4 says "SHOULD be rejected".'
  - id: pages.303-after-password
    outcome: warn
    finding: "f88925"
    reason: "The password form is answered with 302; RFC 9700 4.12 recommends 303."
  - id: prompt.none-stands-alone
    finding: "f85c87"
    reason: "prompt=consent none is not rejected as an invalid combination (Core 3.1.2.1)."
  - id: prompt.select-account-asks
    outcome: warn
    finding: "fc070b"
    reason: "prompt=select_account gets a code with no page (Core 3.1.2.1)."
  - id: registration.home-page-shown
    outcome: warn
    finding: "f5b8d5"
    reason: "The consent page does not link to client_uri (Registration 2)."
  - id: registration.implicit-needs-https
    finding: "f716ac"
    reason: "It registers an implicit web client with an http redirect URI (Registration 2)."
  - id: registration.no-plain-http-redirect
    finding: "f85649"
    reason: "It registers a plain HTTP redirect URI on a remote host, and sends codes there."
  - id: registration.no-unsigned-assertions
    finding: "f716ac"
    reason: "It registers token_endpoint_auth_signing_alg none (Registration 2)."
  - id: registration.no-unsigned-front-tokens
    finding: "f716ac"
    reason: "It registers id_token_signed_response_alg none for an implicit client (Registration 2), though it issues no such token."
  - id: registration.redirect-uri-required
    finding: "f5960e f65e20"
    reason: "It registers a client of the code grant with no redirect URI (RFC 7591 2, 5)."
  - id: registration.redirect-uri-syntax
    finding: "f70f21"
    reason: "It registers the relative redirect URI /callback (RFC 6749 3.1.2)."
  - id: registration.returns-all-metadata
    finding: "f17e3c f30522 f5d2c4"
    reason: "logo_uri, policy_uri and tos_uri are stored and shown, but not returned (RFC 7591 3.2.1)."
  - id: registration.sector-lists-redirect-uris
    finding: "fcc06e"
    reason: "A sector document that is not a list is rejected, but with status 500 (Registration 3.3)."
  - id: registration.unknown-metadata-ignored
    finding: "f19620 fbfd8a"
    reason: "An unknown member gets 400, where RFC 7591 2 says that it MUST be ignored."
  - id: registration.unsupported-value-not-kept
    outcome: warn
    finding: "f019e3"
    reason: "Algorithm names are stored unchecked, so a made-up one is registered."
  - id: request-object.audience-checked
    finding: "f85649"
    reason: "A request object for another audience is used (RFC 7519 4.1.3)."
  - id: request-object.expired-refused
    finding: "f85649"
    reason: "A request object whose exp has passed is used (RFC 7519 4.1.4)."
  - id: session.frame-checks-client
    finding: "fa67d6"
    reason: "The frame says \"unchanged\" for one client's session_state sent in another client's name (Session Management 3.2)."
  - id: session.frame-reports-malformed
    outcome: warn
    finding: "f2a4ba"
    reason: "The frame does not answer a malformed message, where Session Management 3.2 has it say \"error\"."
  - id: session.state-in-error
    outcome: warn
    finding: "f7772a"
    reason: "Error responses have no session_state, which Session Management 2 recommends."
  - id: subject.pairwise-follows-sector-document
    outcome: warn
    finding: "f4bcdf"
    reason: "Each client has its own salt, so two that share a sector document get different subjects (Core 8.1)."
  - id: subject.pairwise-same-within-sector
    outcome: warn
    finding: "f4bcdf"
    reason: "Each client has its own salt, so two clients on one host get different subjects (Core 8.1)."
  - id: token.empty-parameter-omitted
    finding: "f052c3 fdd6cd"
    reason: "An empty scope gets invalid_scope, and is not treated as omitted (RFC 6749 3.2)."
  - id: token.unauthorized-grant-type
    finding: "ff11d3"
    reason: "unauthorized_client comes with status 401, not 400 (RFC 6749 5.2)."
  - id: userinfo.signed-when-registered
    finding: "f1c412"
    reason: "An HS256 UserInfo response is signed with a realm key, not with the client secret (Core 10.1)."

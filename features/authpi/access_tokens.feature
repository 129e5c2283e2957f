@profile:authpi @must
Feature: AuthPI's access and refresh tokens
  Why: APIs verify these tokens by themselves, and read the documented claims.
  Mend: Issue JWTs with the documented header and claims.

  @id:authpi.tokens-are-jwts @authpi:JWT+Access+Tokens
  Scenario: Access and refresh tokens are JWTs
    Given the user has signed in
    Then the access token is a JWT
    And the refresh token is a JWT

  @id:authpi.access-token-header @authpi:Header
  Scenario: An access token is typed, names its key and is signed with it
    Given the user has signed in
    Then the access token's header has:
      | typ | at+jwt                  |
      | kid | a string                |
      | alg | ES256 or RS256 or EdDSA |
    And the access token is signed by the provider

  @id:authpi.access-token-claims @authpi:Payload
  Scenario: A user's access token has the documented claims
    Given the user has signed in with the scopes "openid profile email"
    Then the access token has:
      | iss       | {issuer}      |
      | sub       | {sub}         |
      | aud       | {client_id}   |
      | client_id | {client_id}   |
      | iat       | a recent time |
      | nbf       | a recent time |
      | exp       | a number      |
      | auth_time | a number      |
      | jti       | a string      |
      | sid       | a string      |
    And the access token lists "openid, profile, email" in "scope"

  @id:authpi.default-algorithm @authpi:Supported+Signing+Algorithms
  Scenario: Tokens are signed with ES256 by default
    Given the app is an app with the default signing algorithm
    And the user has signed in
    Then the ID token's header has "alg" set to "ES256"
    And the access token's header has "alg" set to "ES256"

  @id:authpi.algorithm-rs256 @authpi:Supported+Signing+Algorithms
  Scenario: A client can be set to RS256
    Given the app is one with "id_token_signed_response_alg" set to "RS256"
    And the user has signed in
    Then the access token's header has "alg" set to "RS256"
    And the access token is signed by the provider

  @id:authpi.algorithm-eddsa @authpi:Supported+Signing+Algorithms
  Scenario: A client can be set to EdDSA
    Given the app is one with "id_token_signed_response_alg" set to "EdDSA"
    And the user has signed in
    Then the access token's header has "alg" set to "EdDSA"
    And the access token is signed by the provider

  @id:authpi.user-token-kind @authpi:Token+claims
  Scenario: A user's access token says that it is an identity's
    Given the user has signed in
    Then the access token has "dat.type" set to "identity"

  @id:authpi.agent-token-kind @authpi:Token+claims
  Scenario: An agent's access token says that it is an agent's
    Given the app is an agent
    And the app has a token of its own
    Then the access token has "dat.type" set to "agent"
    And the access token lacks "sid"

  @id:authpi.machine-token-has-no-session @authpi:Token+claims
  Scenario: A machine's access token names no session
    Given the app is a machine app
    And the app has a token of its own
    Then the access token lacks "sid"

  @id:authpi.tokens-list-organizations @authpi:Multi-org+tokens
  Scenario: The ID token, the access token and UserInfo all have a list of organizations
    Given the app is an app that allows every organization
    And the user belongs to an organization
    And the user has signed in
    Then the ID token has "organizations" set to "a list"
    And the access token has "organizations" set to "a list"
    And the UserInfo answer has "organizations" set to "a list"

  @id:authpi.refresh-token-holds-selection-only @authpi:Multi-org+tokens
  Scenario: A refresh token holds no memberships, only the selected organization
    Given the app is an app that allows every organization
    And the user belongs to an organization
    When the user has signed in
    Then the refresh token lacks "organizations, org_id"
    When the user has signed in for that organization
    Then the refresh token has "org_id" set to "{organization}"
    And the refresh token lacks "organizations"

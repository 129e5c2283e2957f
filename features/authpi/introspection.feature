@profile:authpi @must @authpi:Token+Introspection
Feature: AuthPI's introspection
  Why: APIs decide by this answer whether to serve a request.
  Mend: Check signature, issuer, expiry, revocation and rotation, and describe only a token that passes them all.

  Background:
    Given the app is a confidential app
    And the user has signed in with the scopes "openid profile email"

  @id:authpi.introspection-describes-token
  Scenario: An active access token is described in full
    When the app introspects the access token
    Then the answer has:
      | active     | true          |
      | client_id  | {client_id}   |
      | token_type | Bearer        |
      | sub        | {sub}         |
      | aud        | {client_id}   |
      | iss        | {issuer}      |
      | iat        | a recent time |
      | exp        | a number      |
      | jti        | a string      |
      | sid        | a string      |
      | username   | a string      |
    And the answer lists "openid, profile, email" in "scope"

  @id:authpi.introspection-hint-optional @twin:introspection.live-token-active
  Scenario Outline: Both kinds of token are found, with the hint or without
    When the app introspects <token> <hint>
    Then the answer has "active" set to "true"

    Examples:
      | token             | hint                                          |
      | the access token  | with "token_type_hint" set to "access_token"  |
      | the refresh token | with "token_type_hint" set to "refresh_token" |
      | the refresh token | without "token_type_hint"                     |

  @id:authpi.introspection-malformed-or-forged
  Scenario Outline: Of a malformed or forged token, nothing is said but that it is inactive
    Then introspection calls <token> inactive
    And the answer has no more than "active"

    Examples:
      | token                  |
      | an unknown token       |
      | a forged access token  |
      | a forged refresh token |

  @id:authpi.introspection-expired
  Scenario: An expired access token is inactive
    When the access token expires
    Then introspection calls the access token inactive

  @id:authpi.introspection-other-issuer
  Scenario: A token is inactive at another issuer of the same server
    Then the other issuer calls the access token inactive
    And the other issuer calls the refresh token inactive

  @id:authpi.introspection-rotated @authpi:Access+vs+Refresh+Token+Introspection @blocked-by:authpi.refresh-rotates
  Scenario: Only the current refresh token is active
    When the app has refreshed
    Then introspection calls the refresh token active
    And introspection calls the previous refresh token inactive

  @id:authpi.introspection-session-bound @authpi:Access+vs+Refresh+Token+Introspection
  Scenario: A refresh token is bound to its session
    Then the refresh token has "sid" set to "a string"
    When the user signs out
    Then introspection calls the refresh token inactive

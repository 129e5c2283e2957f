@profile:authrim @must
Feature: Authrim's tokens
  Why: APIs read the documented claims, and apps plan their refreshes by the lifetimes.
  Mend: Issue tokens with the documented claims and lifetimes.

  @id:authrim.access-token-is-jwt @authrim:Access+Tokens
  Scenario: An access token is a JWT
    Given the user has signed in
    Then the access token is a JWT

  @id:authrim.access-token-claims @authrim:Access+Tokens
  Scenario: An access token has the documented claims
    Given the user has signed in
    Then the access token has:
      | iss       | {issuer}                      |
      | sub       | a string                      |
      | aud       | a string or a list of strings |
      | exp       | a number                      |
      | iat       | a recent time                 |
      | jti       | a string                      |
      | scope     | a string                      |
      | client_id | {client_id}                   |

  @id:authrim.access-token-lifetime @authrim:Access+Tokens
  Scenario: An access token lasts one hour at most
    Given the user has signed in
    Then the access token lasts at most 1 hour by default

  @id:authrim.refresh-token-lifetime @authrim:Refresh+Tokens
  Scenario: A refresh token lasts 30 days by default
    Given the app is an app with the default lifetimes
    And the user has signed in
    When 29 days pass
    Then the refresh token works
    When 31 days pass
    Then the refresh token no longer works

  @id:authrim.refresh-lifetime-configurable @authrim:Refresh+Tokens
  Scenario: A configured refresh lifetime replaces the default
    Given the app is an app with its own lifetimes
    And the user has signed in
    Then the refresh token lasts as long as the app's settings say

  Rule: Introspection and revocation

    Background:
      Given the app is a confidential app
      And the user has signed in

    @id:authrim.introspection-describes-token @authrim:Token+Introspection @twin:introspection.live-token-active
    Scenario: An active access token is described in full
      Why: APIs decide by this answer whether to serve a request, and for whom.
      Mend: Return the documented members for an active token.

      When the app introspects the access token with "token_type_hint" set to "access_token"
      Then the answer has:
        | active     | true                          |
        | scope      | a string                      |
        | client_id  | {client_id}                   |
        | username   | a string                      |
        | token_type | Bearer                        |
        | exp        | a number                      |
        | iat        | a recent time                 |
        | sub        | a string                      |
        | aud        | a string or a list of strings |
        | iss        | {issuer}                      |

    @id:authrim.revocation-ends-either-token @authrim:Token+Revocation
    Scenario Outline: An access token and a refresh token can each be revoked
      Why: An app that revokes a token relies on it being dead.
      Mend: Mark the token as revoked, and look at that mark wherever a token is accepted.

      When the app revokes <token> with "token_type_hint" set to "<hint>"
      Then the answer has the status 200
      And introspection calls <token> inactive

      Examples:
        | token             | hint          |
        | the access token  | access_token  |
        | the refresh token | refresh_token |

    @id:authrim.revocation-always-200 @authrim:Token+Revocation
    Scenario: The answer is 200 for a revoked and for an unknown token too
      Why: An app can do nothing about an error here.
      Mend: Answer 200 for any token that is not valid.

      When the app revokes the refresh token
      And the app revokes the refresh token
      Then the answer has the status 200
      When the app revokes an unknown token
      Then the answer has the status 200

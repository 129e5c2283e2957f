@profile:authorizer @must @authorizer:Token+Revocation+Endpoint
Feature: Authorizer revokes refresh tokens
  Why: An app that signs a user out must be able to end its refresh token, and to tell its own mistakes from success.
  Mend: End the token, and answer with the status that the documentation of /oauth/revoke gives.

  Background:
    Given the app is a public app

  @id:authorizer.revocation
  Scenario Outline: A revoked refresh token stops working, whatever the hint
    Given the user has signed in
    When the app revokes the refresh token <hint>
    Then the answer has the status 200
    And the refresh token no longer works

    Examples:
      | hint                                          |
      | without "token_type_hint"                     |
      | with "token_type_hint" set to "refresh_token" |
      | with "token_type_hint" set to "access_token"  |

  @id:authorizer.revocation-json
  Scenario: A revocation may be sent as JSON
    Given the user has signed in
    When the app revokes the refresh token as JSON
    Then the answer has the status 200
    And the refresh token no longer works

  @id:authorizer.revocation-reveals-nothing
  Scenario: An unknown or already revoked token gets the same answer
    Why: Another answer would let a scanner tell real tokens from guesses.

    Given the user has signed in
    When the app revokes an unknown token
    Then the answer has the status 200
    When the app revokes the refresh token
    And the app revokes the refresh token
    Then the answer has the status 200

  @id:authorizer.revocation-required-parameters
  Scenario: A revocation needs a token, and without a client ID is a bad request
    Given the user has signed in
    When the app revokes the refresh token without "token"
    Then the request is refused
    When the app revokes the refresh token without "client_id"
    Then the request is refused
    And the answer has the status 400

  @id:authorizer.revocation-unknown-client
  Scenario: A revocation by an unknown client is unauthorized
    Given the user has signed in
    When the app revokes the refresh token with "client_id" set to "{random}"
    Then the request is refused
    And the answer has the status 401
    And the refresh token works

@profile:authpi @must @authpi:Token+Revocation
Feature: AuthPI's revocation
  Why: An app that revokes a token relies on it being dead, and the answer must tell a guesser nothing.
  Mend: Put the token on the revocation list, and answer 200 whatever the token was.

  Background:
    Given the app is a confidential app
    And the user has signed in

  @id:authpi.revocation-always-200
  Scenario: The answer is 200 for a live, a revoked, a forged and an unknown token
    When the app revokes the access token
    Then the answer has the status 200
    When the app revokes the access token
    Then the answer has the status 200
    When the app revokes a forged refresh token
    Then the answer has the status 200
    When the app revokes an unknown token
    Then the answer has the status 200

  @id:authpi.revocation-ends-refresh-token @authpi:Revocation+Behavior
  Scenario: A revoked refresh token fails, and introspection agrees
    When the app revokes the refresh token with "token_type_hint" set to "refresh_token"
    Then introspection calls the refresh token inactive
    And the refresh token no longer works
    And the request is refused with "invalid_grant"

  @id:authpi.revocation-ends-access-token @authpi:Revocation+Behavior
  Scenario: A revoked access token is inactive
    When the app revokes the access token with "token_type_hint" set to "access_token"
    Then introspection calls the access token inactive

Feature: An app gives its tokens back
  Why: An app that revokes a token, at sign-out or after a theft, relies on it being dead.
  Mend: Mark the token as revoked before answering, and look at that mark wherever a token is accepted.

  @id:journey.revoked-refresh-token-dies @must @rfc7009:2.1 @twin:revocation.refresh-token-stops-working
  Scenario: A revoked refresh token stops working
    Given the user has signed in
    When the app revokes the refresh token
    Then the refresh token no longer works

  @id:journey.revoked-access-token-dies @should @rfc7009:2 @twin:revocation.access-token-stops-working
  Scenario: A revoked access token stops working
    Given the user has signed in
    When the app revokes the access token
    Then the access token no longer works

  @id:journey.revocation-answers-200 @must @rfc7009:2.2 @twin:revocation.answers-200 @twin:revocation.invalid-token-is-no-error
  Scenario: Revoking is answered alike for a live, a revoked and an unknown token
    Why: An app can do nothing about an error here, and a different answer tells a guesser which tokens exist.
    Mend: Answer 200 for any token that is not valid.

    Given the user has signed in
    When the app revokes the refresh token
    Then the answer has the status 200
    When the app revokes the refresh token
    Then the answer has the status 200
    When the app revokes an unknown token
    Then the answer has the status 200

  @id:journey.introspection-sees-revocation @must @rfc7662:4 @twin:introspection.revoked-token-inactive
  Scenario: Introspection agrees that a revoked refresh token is dead
    Given the user has signed in
    And the app has revoked the refresh token
    Then introspection calls the refresh token inactive

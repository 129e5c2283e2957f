@profile:authgear @must @blocked-by:authgear.anonymous-grant
Feature: An anonymous user is known by a key on their device
  Why: The key is all that stands between an anonymous user's data and anybody else.
  Mend: Verify the request's type, signature, action and challenge, and keep one user for each key.

  Background:
    Given the app is a first-party app

  @id:authgear.challenge @authgear:jwt
  Scenario: A challenge comes with its expiry, five minutes away
    When the app asks for a challenge
    Then the request succeeds
    And the answer has "result.token" set to "a string"
    And the challenge is said to expire in 5 minutes

  @id:authgear.anonymous-grant @authgear:grant_type
  Scenario: A signed challenge brings tokens for an anonymous user, with no login method
    When the app signs an anonymous user in
    Then the app receives tokens
    And the ID token has "https://authgear.com/user/is_anonymous" set to "true"
    And the ID token lacks "amr"
    And the access token works

  @id:authgear.anonymous-same-key @authgear:jwt
  Scenario: The same key, named only by its ID, gives the same user
    Given the app has signed an anonymous user in
    When the app signs an anonymous user in with the same key
    Then the app receives tokens
    And the ID token has the same "sub" as the previous ID token

  @id:authgear.anonymous-new-key @authgear:jwt
  Scenario: Another key gives another user
    Given the app has signed an anonymous user in
    When the app signs an anonymous user in
    Then the app receives tokens
    And the ID token names another user than the previous one

  @id:authgear.anonymous-takeover @authgear:jwt
  Scenario: Knowing a key's ID is not enough
    Given the app has signed an anonymous user in
    When the app signs an anonymous user in with another key under the same ID
    Then the request is refused

  @id:authgear.anonymous-request-form @authgear:jwt
  Scenario Outline: The request must be a JWT made for this purpose
    When the app signs an anonymous user in <flaw>
    Then the request is refused

    Examples:
      | flaw                       |
      | without "jwt"              |
      | with a JWT of another type |
      | with an unknown action     |
      | with a made-up challenge   |

  @id:authgear.challenge-single-use @authgear:jwt
  Scenario: A challenge works once
    Given the app has signed an anonymous user in
    When the app signs an anonymous user in with the last challenge
    Then the request is refused

  @id:authgear.challenge-expires @authgear:jwt
  Scenario: A challenge lasts five minutes
    When the app asks for a challenge
    And 4 minutes pass
    And the app signs an anonymous user in with the last challenge
    Then the app receives tokens
    When the app asks for a challenge
    And 310 seconds pass
    And the app signs an anonymous user in with the last challenge
    Then the request is refused

  @id:authgear.anonymous-first-party-only @authgear:First-party+Clients
  Scenario: A third-party app cannot sign anonymous users in
    Given the app has signed an anonymous user in
    And the app is a third-party app
    When the app signs an anonymous user in
    Then the request is refused

  @id:authgear.anonymous-hint @authgear:login_hint
  Scenario: A hint URL signs an anonymous user in through the browser
    When an anonymous user signs in through a new browser
    Then the user does not meet the login page
    And the app receives tokens
    And the ID token has "https://authgear.com/user/is_anonymous" set to "true"

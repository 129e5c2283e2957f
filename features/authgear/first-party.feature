@profile:authgear @must @authgear:First-party+Clients
Feature: First-party apps are trusted, and others are not
  Why: An operator's own apps should not ask for consent, and nobody else's may act with their powers.
  Mend: Skip consent, and allow the full-access scope, exactly when is_first_party is true.

  Background:
    Given the app is a first-party app

  @id:authgear.first-party-no-consent
  Scenario: A first-party app needs no consent, even from a new user
    When an anonymous user signs in through a new browser
    Then the user does not meet the consent page
    And the app receives tokens

  @id:authgear.third-party-consent
  Scenario: A third-party app gets nothing from a new user without consent
    When an anonymous user signs in through a new browser
    Then the app receives tokens
    When the app starts a sign-in with "prompt" set to "none"
    Then the request succeeds
    When the app is a third-party app
    And the app starts a sign-in with "prompt" set to "none"
    Then the request is refused

  @id:authgear.full-access
  Scenario: A first-party app may ask for full access
    When the user signs in with the scopes "openid https://authgear.com/scopes/full-access"
    Then the app receives tokens
    And the access token works

  @id:authgear.full-access-first-party-only @blocked-by:authgear.full-access
  Scenario: A third-party app may not ask for full access
    Requires: The sign-in is refused, or the access token shows that it lacks the scope.

    Given the user has signed in with the scopes "openid https://authgear.com/scopes/full-access"
    And the app is a third-party app
    When the user signs in with the scopes "openid https://authgear.com/scopes/full-access"
    Then no token results for the scopes "https://authgear.com/scopes/full-access"

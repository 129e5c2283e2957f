@profile:authgear @must @authgear:login_hint
Feature: A hint URL chooses the identity to sign in with
  Why: Apps use the hint to spare users typing, and a hint that does not fit must not lock anybody out.
  Mend: Select the one identity that the URL matches, refuse invalid parameters, and ignore the rest.

  Background:
    Given the user opens a new browser

  @id:authgear.hint-selects
  Scenario Outline: A hint that matches one identity selects it
    When the app starts a sign-in with a hint URL that has <content>
    Then the login page has selected the user

    Examples:
      | content                  |
      | the user's email address |
      | the user's ID            |

  @id:authgear.hint-unknown-parameter
  Scenario: An unknown parameter in the hint is ignored
    When the app starts a sign-in with a hint URL that has the user's email address and an unknown parameter
    Then the login page has selected the user

  @id:authgear.hint-without-match
  Scenario Outline: A hint that matches no identity is ignored
    Given the user will stop at the login page
    When the app starts a sign-in with "login_hint" set to "https://authgear.com/login_hint?<query>"
    Then the login page has selected nobody

    Examples:
      | query                                      |
      | type=login_id&email=nobody%40opvet.invalid |
      | user_id={random}                           |
      | oauth_provider=opvet&oauth_sub={random}    |

  @id:authgear.hint-not-a-url
  Scenario: A hint that is not a hint URL is ignored
    Given the user will stop at the login page
    When the app starts a sign-in with "login_hint" set to "{username}"
    Then the login page has selected nobody

  @id:authgear.hint-invalid
  Scenario: A hint with an invalid parameter is refused
    When the app starts a sign-in with "login_hint" set to "https://authgear.com/login_hint?type=no-such-type"
    Then the request is refused

  @id:authgear.hint-when-signed-in
  Scenario Outline: A hint that does not fit the signed-in user is ignored
    Given the user has signed in
    When the user signs in with "login_hint" set to "https://authgear.com/login_hint?<query>"
    Then the app receives tokens
    And the user does not meet the login page
    And the ID token has the same "sub" as the previous ID token

    Examples:
      | query                                      |
      | type=login_id&email=nobody%40opvet.invalid |
      | type=no-such-type                          |

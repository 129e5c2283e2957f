@profile:authgear @must
Feature: Authgear's authentication request
  Why: Apps rely on what Authgear supports, and operators on what it refuses.
  Mend: Treat the parameter as the documentation of the authentication request describes.

  @id:authgear.code-flow-only @authgear:OAuth+2+and+OIDC+Conformance
  Scenario Outline: The implicit and hybrid flows are not supported
    When the app starts a sign-in with "response_type" set to "<type>"
    Then the request is refused

    Examples:
      | type           |
      | token          |
      | id_token       |
      | id_token token |
      | code id_token  |
      | code token     |

  @id:authgear.pkce-required @authgear:OAuth+2+and+OIDC+Conformance
  Scenario: Even a confidential app must use PKCE
    Given the app is a confidential app
    When the app starts a sign-in without PKCE
    Then the request is refused

  @id:authgear.pkce-plain-refused @authgear:code_challenge_method
  Scenario: A plain challenge is not supported
    When the app starts a sign-in with a plain PKCE challenge
    Then the request is refused

  @id:authgear.openid-required @authgear:scope
  Scenario: The scope openid is required
    When the app starts a sign-in with the scopes "offline_access"
    Then the request is refused

  @id:authgear.display-page @authgear:display
  Scenario: The display page works, and no other is advertised
    When the user signs in with "display" set to "page"
    Then the app receives tokens
    And the discovery document lists at most "page" in "display_values_supported"

  @id:authgear.prompt-login @authgear:prompt
  Scenario: The app can force a new login
    Given the user opens a new browser
    And the user has signed in
    When the user signs in with "prompt" set to "login"
    Then the user meets the login page
    And the app receives tokens

  @id:authgear.silent-authentication @authgear:Silent+Authentication
  Scenario: An app gets a new access token silently, with no refresh token
    Given the user has signed in
    When the user signs in with "prompt" set to "none" and with "id_token_hint" set to "{id_token}"
    Then the user meets no page
    And the app receives tokens
    And the ID token has the same "sub" as the previous ID token

  @id:authgear.silent-without-session @authgear:Details+of+Silent+Authentication
  Scenario: A silent sign-in tells the app when there is no session
    Given the user has signed in
    And the user opens a new browser
    When the app starts a sign-in with "prompt" set to "none" and with "id_token_hint" set to "{id_token}"
    Then the user returns to the app with the error "login_required or interaction_required"

  @id:authgear.silent-other-user @authgear:id_token_hint
  Scenario: A silent sign-in does not switch to another user
    Why: The app would go on with one user's data and another user's token.

    Given the user has signed in
    And the user is another user
    And the user has authorized the app
    When the app starts a sign-in with "prompt" set to "none" and with "id_token_hint" set to "{id_token}"
    Then the request is refused

@profile:authgear @must @authgear:App+Session+Token @blocked-by:authgear.session-token
Feature: A native app hands its session to a browser
  Why: The token signs a browser in with no password.
  Mend: Issue it only for a first-party app's live refresh token, accept it once, and tie the session to that refresh token.

  Background:
    Given the app is a first-party app that may use the response type none
    And the user has signed in with the scopes "openid offline_access"

  @id:authgear.session-token
  Scenario: An app session token signs a new browser in, with no page shown
    When the app trades the refresh token for an app session token
    Then the answer has "result.session_token" set to "a string"
    When the app opens a new browser with the app session token
    Then the request succeeds
    And the user meets no page
    When the reverse proxy resolves a request with the browser's cookies
    Then the answer's header has "x-authgear-user-id" set to "{sub}"

  @id:authgear.session-token-single-use
  Scenario: An app session token works once
    Given the app has handed its session to a new browser
    When the app opens a new browser with the app session token
    Then the user returns to the app with the error "login_required or interaction_required"

  @id:authgear.session-token-invalid
  Scenario: An invalid app session token leads to the normal sign-in
    Given the user opens a new browser
    When the user signs in with "login_hint" set to "https://authgear.com/login_hint?type=session_token&session_token={random}"
    Then the user meets the login page
    And the app receives tokens

  @id:authgear.session-token-needs-refresh-token
  Scenario: An unknown or revoked refresh token buys no app session token
    Given the app has handed its session to a new browser
    When the app trades an unknown token for an app session token
    Then the app gets no app session token
    When the app revokes the refresh token
    And the app trades the refresh token for an app session token
    Then the app gets no app session token

  @id:authgear.session-token-first-party-only
  Scenario: A third-party app gets no app session token
    Given the app has handed its session to a new browser
    And the app is a third-party app
    And the user opens a new browser
    And the user has signed in with the scopes "openid offline_access"
    When the app trades the refresh token for an app session token
    Then the app gets no app session token

  @id:authgear.session-ends-with-refresh-token
  Scenario: The browser's session ends with the refresh token
    Given the app has handed its session to a new browser
    And the user is still signed in
    When the app revokes the refresh token
    Then the user is signed out

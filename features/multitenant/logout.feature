@profile:multitenant @must
Feature: A logout ends everything that the user has at the tenant
  Why: Users and apps rely on one logout to end the session, the refresh tokens and the consent everywhere.
  Mend: Validate the hint, revoke tokens and consent, notify the clients, and only then redirect or confirm.

  @id:multitenant.logout @multitenant:RP-Initiated+Logout
  Scenario: The user is signed out and returns to the app with its state
    Given the user has signed in
    When the user signs out with "client_id" set to "{client_id}"
    Then the user returns to the app after logout
    And the user is signed out

  @id:multitenant.logout-by-client-id @multitenant:RP-Initiated+Logout
  Scenario: Without an ID token, the return to the app takes its client ID
    Given the user has signed in
    When the user signs out without "id_token_hint"
    Then the user stays at the provider
    Given the user has signed in
    When the user signs out without "id_token_hint" and with "client_id" set to "{client_id}"
    Then the user returns to the app after logout
    And the user is signed out

  @id:multitenant.logout-confirmation @multitenant:Logout+Behavior
  Scenario Outline: Without a registered address to return to, the user sees a confirmation
    Given the user has signed in
    When the user signs out <address>
    Then the user stays at the provider
    And the user sees a page that reports no error
    And the user is signed out

    Examples:
      | address                                                             |
      | without "post_logout_redirect_uri"                                  |
      | with "post_logout_redirect_uri" set to "https://elsewhere.invalid/" |

  @id:multitenant.logout-hint-validated @multitenant:Logout+Behavior
  Scenario: A forged ID token is not honoured
    Given the user has signed in
    When the user follows a logout link with a forged ID token
    Then the user stays at the provider
    Given the user has signed in
    When the user signs out
    Then the user returns to the app after logout

  @id:multitenant.logout-revokes-tokens @multitenant:Logout+Behavior
  Scenario: Logout revokes the user's refresh tokens, even those of other apps and browsers
    Given the user has signed in with the scopes "openid offline_access"
    And the user opens a new browser
    And the app is another app
    And the user has signed in with the scopes "openid offline_access"
    When the user signs out
    Then the refresh token no longer works
    When the app is the main app
    Then the previous refresh token no longer works

  @id:multitenant.logout-revokes-consent @multitenant:Logout+Behavior
  Scenario: Logout revokes stored consent
    Given the app is newly registered
    And the user has signed in
    When the user signs out
    And the user signs in
    Then the user meets the consent page

  @id:multitenant.logout-notifies-all @multitenant:Logout+Behavior
  Scenario: Logout notifies every registered app, even one that the user did not sign in to
    Given the app is an app that wants logout tokens
    And the app is another app that wants logout tokens
    And the user has signed in
    When the user signs out
    Then each such app receives a logout token

  @id:multitenant.logout-token @multitenant:Back-Channel+Logout
  Scenario: The logout token is posted, and names the user and the session
    Why: The app validates the token, and finds the session to clear by its sub and sid.
    Mend: Post a signed token with the documented claims, and with sid when the client requires it.

    Given the app is an app that wants logout tokens
    And the user has signed in
    When the user signs out
    Then each such app receives a logout token
    And the logout token came by POST
    And the logout token is signed by the provider
    And the logout token has the same "sid" as the ID token
    And the logout token has:
      | iss    | {issuer}                                                   |
      | sub    | {sub}                                                      |
      | aud    | {client_id}                                                |
      | iat    | a recent time                                              |
      | jti    | a string                                                   |
      | events | {"http://schemas.openid.net/event/backchannel-logout": {}} |

Feature: A user signs out

  @id:journey.sign-out-ends-session @must @oidc-rp-logout:2 @twin:logout.ends-session
  Scenario: After signing out, the next visitor at that browser has to log in
    Why: On a shared computer the next person would be signed in as the last.
    Mend: End the provider's own session at the logout endpoint.

    Given the user has signed in
    When the user signs out
    Then the user is signed out

  @id:journey.sign-out-returns-to-app @should @oidc-rp-logout:3 @twin:logout.returns-to-app
  Scenario: After signing out, the user is back at the app
    Why: The user is left on a page of the provider, and the app cannot finish its own sign-out.
    Mend: Redirect to the registered post_logout_redirect_uri, with the state that came with it.

    Given the user has signed in
    When the user signs out
    Then the user returns to the app after logout

  @id:journey.sign-out-reaches-every-app @must @oidc-backchannel:2.3 @twin:backchannel.notifies-other-clients
  Scenario: Signing out of one app tells the other apps too
    Why: The user stays signed in to apps that never hear of the logout.
    Mend: Remember each client that a session has signed in to, and send each a logout token.

    Given the app is an app that wants logout tokens
    And the user has signed in
    And the app is another app that wants logout tokens
    And the user has signed in
    When the user signs out
    Then each such app receives a logout token

@profile:authpi @must @authpi:RP-Initiated+Logout
Feature: AuthPI's sessions and logout
  Why: A user who signs out expects to be signed out everywhere, and to land back in the app.
  Mend: End the provider's session and every app session made from it, then notify the apps and redirect.

  @id:authpi.check-session-page @authpi:Check+Session+Iframe
  Scenario: The check-session page is served
    Why: Apps embed it by its documented address, since discovery does not name it.
    Mend: Serve the page at check-session.html.

    When the app fetches "{issuer}/check-session.html"
    Then the answer has the status 200
    And the answer's header has "Content-Type" starting with "text/html"
    And the answer mentions "<script"

  @id:authpi.check-session-notices-logout @authpi:Check+Session+Iframe
  Scenario: The check-session frame tells an app when the session has ended
    Mend: Change the browser state at logout, and compare it in the frame.

    Given the user has signed in
    Then the session frame calls the session unchanged
    When the user signs out
    Then the session frame calls the session changed

  @id:authpi.logout-returns-with-state
  Scenario: Logout returns to the registered address, with the state
    Given the user has signed in
    When the user signs out
    Then the user returns to the app after logout

  @id:authpi.logout-address-must-be-registered
  Scenario: Logout does not redirect to an address that is not registered
    Why: The provider would lend its name to links that lead anywhere.
    Mend: Compare post_logout_redirect_uri with the client's registered addresses.

    Given the user has signed in
    When the user signs out with "post_logout_redirect_uri" set to "https://elsewhere.opvet.invalid/"
    Then the user stays at the provider

  @id:authpi.logout-parameters-optional
  Scenario: Logout works with the ID token alone
    Given the user has signed in
    When the user signs out without "post_logout_redirect_uri" and without "state"
    Then the user is signed out

  @id:authpi.logout-ends-linked-sessions
  Scenario: Logout ends the single sign-on session and every app session made from it
    Given the app is another app
    And the user has signed in
    And the app is the main app
    And the user has signed in
    When the user signs out
    Then the user is signed out
    When the app is another app
    Then the original refresh token no longer works

  @id:authpi.logout-notifies-each-app @authpi:Back-Channel+Logout
  Scenario: Each app that asks for it gets a logout token that names its session
    Given the app is an app that wants logout tokens
    And the user has signed in
    And the app is another app that wants logout tokens
    And the user has signed in
    When the user signs out
    Then each such app receives a logout token
    And the logout token has "sid" set to "a string"

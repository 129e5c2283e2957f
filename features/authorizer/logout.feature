@profile:authorizer @must @authorizer:Logout+Endpoint
Feature: Authorizer signs users out by a plain link
  Why: A user who has signed out must stay so, and apps rely on where the link ends.
  Mend: End the session, then follow redirect_uri, or answer in JSON when there is none.

  Background:
    Given the user has signed in

  @id:authorizer.logout-message
  Scenario: Logout ends the session and says so in JSON
    When the user follows a plain logout link
    Then the browser is given the JSON message "Logged out successfully"
    And the user is signed out

  @id:authorizer.logout-redirect
  Scenario: Logout ends the session and goes on to redirect_uri
    When the user follows a plain logout link with "redirect_uri" set to "{post_logout_redirect_uri}"
    Then the user is sent to "{post_logout_redirect_uri}"
    And the user is signed out

  @id:authorizer.logout-foreign-redirect @rfc9700:2.1
  Scenario: Logout sends nobody to an address that is not registered
    Requires: The user stays at the provider. Authorizer documents no limit, but no provider may be an open redirector.
    Why: A link to the provider could otherwise lead users to a phishing site.
    Mend: Follow redirect_uri only to an address that a client has registered.

    When the user follows a plain logout link with "redirect_uri" set to "https://elsewhere.invalid/"
    Then the user stays at the provider
    When the user follows a plain logout link with "redirect_uri" set to "{post_logout_redirect_uri}"
    Then the user is sent to "{post_logout_redirect_uri}"

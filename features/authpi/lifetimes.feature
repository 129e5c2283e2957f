@profile:authpi @must @authpi:Token+Lifetimes
Feature: AuthPI's lifetimes
  Why: Apps plan their refreshes, and operators their risk, by these lifetimes.
  Mend: Use the documented default unless the client has its own setting.

  @id:authpi.default-lifetimes
  Scenario: Access and ID tokens last 30 minutes, and refresh tokens 7 days
    Given the app is an app with the default lifetimes
    And the user has signed in
    Then the access token lasts 30 minutes
    And the ID token lasts 30 minutes
    And the refresh token lasts 7 days

  @id:authpi.client-lifetimes
  Scenario: A client's own lifetimes replace the defaults
    Given the app is an app with its own lifetimes
    And the user has signed in
    Then the access token lasts as long as the app's settings say
    And the ID token lasts as long as the app's settings say
    And the refresh token lasts as long as the app's settings say

  @id:authpi.code-lifetime
  Scenario: A code lasts ten minutes
    Given the app is an app with the default lifetimes
    And the user has authorized the app
    When 9 minutes pass
    And the app exchanges the code
    Then the app receives tokens
    Given the user has authorized the app
    When 11 minutes pass
    And the app exchanges the code
    Then the request is refused with "invalid_grant"

  @id:authpi.refresh-token-expires
  Scenario: A refresh token stops working after 7 days
    Given the app is an app with the default lifetimes
    And the user has signed in
    When 169 hours pass
    Then the refresh token no longer works

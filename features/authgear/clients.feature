@profile:authgear @must
Feature: A client's metadata governs what it gets
  Why: Operators limit each app through its metadata, and rely on the defaults where they set nothing.
  Mend: Apply the client's own setting, and otherwise the documented default.

  @id:authgear.redirect-uris @authgear:Standard+Client+Metadata
  Scenario: An app is held to its redirect URIs
    When the app starts a sign-in with "redirect_uri" set to "https://elsewhere.invalid/callback"
    Then the user stays at the provider

  @id:authgear.grant-types @authgear:Silent+Authentication+Client+Metadata+example
  Scenario: An app without the refresh grant gets no refresh token
    Given the app is an app that may not refresh
    And the user has signed in
    When the user signs in with the scopes "openid offline_access"
    Then the answer lacks "refresh_token"

  @id:authgear.response-types @authgear:Standard+Client+Metadata
  Scenario: An app is held to its response types
    Given the app is an app whose only response type is code
    When the app starts a sign-in with "response_type" set to "none"
    Then the request is refused with "unauthorized_client or unsupported_response_type or invalid_request"

  @id:authgear.default-access-lifetime @authgear:Custom+Client+Metadata
  Scenario: An access token lasts half an hour by default
    Given the app is an app with the default lifetimes
    And the user has signed in
    Then the access token lasts 1800 seconds

  @id:authgear.own-access-lifetime @authgear:Custom+Client+Metadata
  Scenario: An app can have its own access token lifetime
    Given the app is an app with its own lifetimes
    And the user has signed in
    Then the access token lasts as long as the app's settings say

  @id:authgear.default-refresh-lifetime @authgear:Custom+Client+Metadata
  Scenario: A refresh token lasts a day by default
    Given the app is an app with the default lifetimes
    And the user has signed in
    When 23 hours pass
    Then the refresh token works
    Given the user has signed in
    When 25 hours pass
    Then the refresh token no longer works

  @id:authgear.own-refresh-lifetime @authgear:Custom+Client+Metadata
  Scenario: An app can have its own refresh token lifetime, which outlasts its access token
    Given the app is an app with its own lifetimes
    And the user has signed in
    When the app's access token lifetime is nearly over
    Then the refresh token works
    Given the user has signed in
    When the app's refresh token lifetime is over
    Then the refresh token no longer works

@profile:authrim @must @authrim:OAuth+2.1+Alignment
Feature: Authrim follows OAuth 2.1
  Why: Operators count on these protections being on for every client.
  Mend: Apply the rule to all clients, confidential ones too.

  @id:authrim.pkce-required-of-confidential-apps
  Scenario: Even a confidential app must use PKCE
    Given the app is a confidential app
    When the app starts a sign-in without PKCE
    Then the request is refused with "invalid_request"

  @id:authrim.pkce-required-of-public-apps @authrim:none @twin:client-auth.none-works
  Scenario: A public app needs no secret, but must use PKCE
    Given the app is a public app
    When the user signs in
    Then the app receives tokens
    When the app starts a sign-in without PKCE
    Then the request is refused with "invalid_request"

  @id:authrim.refresh-rotates @authrim:Refresh+Tokens
  Scenario: A refresh token is replaced at each use, and works once
    Given the app is a confidential app
    And the user has signed in
    When the app refreshes
    Then the refresh token is a new one
    When the app reuses the original refresh token after any grace period
    Then the request is refused with "invalid_grant"

  @id:authrim.no-implicit-by-default
  Scenario: An app that is not set up for the implicit grant cannot use it
    Given the app is an app that may only ask for codes
    When the app starts a sign-in with "response_type" set to "token"
    Then the request is refused with "unauthorized_client or unsupported_response_type"

  @id:authrim.no-password-grant
  Scenario: There is no password grant
    When the app presents the user's password
    Then the request is refused with "unsupported_grant_type"

  @id:authrim.exact-redirect-uri
  Scenario Outline: A redirect URI must match exactly
    Why: A code could be sent to an address that an attacker controls.
    Mend: Compare the redirect URI with the registered ones as plain strings.

    When the app starts a sign-in with "redirect_uri" set to "{redirect_uri}<addition>"
    Then the user stays at the provider

    Examples:
      | addition |
      | /        |
      | /more    |
      | ?more=1  |

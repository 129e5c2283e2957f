@profile:authpi @must
Feature: AuthPI's rules for PKCE
  Why: Apps rely on these errors, and a public app has no other protection for its codes.
  Mend: Require an S256 challenge of public clients, and its verifier wherever there was one.

  @id:authpi.pkce-required-of-public-apps @authpi:Error+Handling
  Scenario: A public app without a challenge gets invalid_request
    Given the app is a public app
    When the app starts a sign-in without PKCE
    Then the request is refused with "invalid_request"

  @id:authpi.pkce-optional-for-confidential-apps @authpi:Requirements
  Scenario: A confidential app may do without PKCE
    Mend: Require a challenge of public clients only.

    Given the app is a confidential app
    When the user signs in without PKCE
    Then the app receives tokens

  @id:authpi.pkce-plain-refused @authpi:Supported+Methods
  Scenario: The plain method gets invalid_request
    When the app starts a sign-in with a plain PKCE challenge
    Then the request is refused with "invalid_request"

  @id:authpi.pkce-bad-verifier-invalid-grant @authpi:Error+Handling
  Scenario Outline: A wrong or missing verifier gets invalid_grant
    Given the user has authorized the app
    When the app exchanges the code <how>
    Then the request is refused with "invalid_grant"

    Examples:
      | how                     |
      | with another verifier   |
      | without "code_verifier" |

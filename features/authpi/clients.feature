@profile:authpi @must
Feature: AuthPI's client authentication and errors
  Why: Apps choose what to do by the error code.
  Mend: Answer with the documented code.

  @id:authpi.secret-in-header-or-body @authpi:Client+Authentication
  Scenario Outline: A confidential app sends its secret in the header or in the body
    Why: Client libraries differ in which they use.
    Mend: Accept both ways.

    Given the app is one that sends its secret by <method>
    When the user signs in
    Then the app receives tokens

    Examples:
      | method              |
      | client_secret_basic |
      | client_secret_post  |

  @id:authpi.no-secret-for-public-apps-only @authpi:Client+Authentication @twin:client-auth.none-works
  Scenario: Only a public app does without a secret
    Why: Anyone could act as a confidential app if its ID were enough.
    Mend: Accept the method none from public clients, and from no others.

    Given the app is a public app
    When the user signs in
    Then the app receives tokens
    Given the app is a confidential app
    And the app authenticates by "none"
    When the user signs in
    Then the request is refused with "invalid_client"

  @id:authpi.error-codes @authpi:Error+Responses
  Scenario: The token endpoint uses the standard error codes
    Given the app is a confidential app
    And the user has authorized the app
    When the app exchanges the code without "code"
    Then the request is refused with "invalid_request"
    When the app exchanges the code with "code" set to "{random}"
    Then the request is refused with "invalid_grant"
    And the answer has "error_description" set to "a string"
    When the app asks for tokens by the grant "urn:opvet:unheard-of"
    Then the request is refused with "unsupported_grant_type"
    When the app presents a wrong secret
    And the app exchanges the code
    Then the request is refused with "invalid_client"

  @id:authpi.denial-access-denied @authpi:Error+Responses
  Scenario: A user who refuses consent returns with access_denied
    When the user is asked for consent and refuses
    Then the user returns to the app with the error "access_denied"

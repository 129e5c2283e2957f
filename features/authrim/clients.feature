@profile:authrim @must
Feature: Authrim's client authentication and errors
  No scenario provokes server_error or temporarily_unavailable, which no request can.

  Why: Apps choose what to do by the error code.
  Mend: Answer with the documented code.

  @id:authrim.secret-in-header-or-body @authrim:Client+Authentication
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

  @id:authrim.private-key-jwt @authrim:private_key_jwt
  Scenario: An app authenticates with an assertion signed by its own key
    Why: Such an app has no secret to fall back on.
    Mend: Verify client assertions against the client's registered keys.

    Given the app is an app with a private key
    When the user signs in
    Then the app receives tokens

  @id:authrim.token-error-codes @authrim:Error+Responses
  Scenario: The token endpoint uses the standard error codes
    Given the app is a confidential app
    And the user has signed in
    When the app refreshes without "refresh_token"
    Then the request is refused with "invalid_request"
    And the answer has "error_description" set to "a string"
    When the app refreshes with "refresh_token" set to "{random}"
    Then the request is refused with "invalid_grant"
    When the app refreshes asking for "openid opvet:unheard-of"
    Then the request is refused with "invalid_scope"
    When the app asks for tokens by the grant "urn:opvet:unheard-of"
    Then the request is refused with "unsupported_grant_type"
    When the app presents a wrong secret
    And the app refreshes
    Then the request is refused with "invalid_client"

  @id:authrim.foreign-grant-unauthorized-client @authrim:Error+Responses
  Scenario: An app that uses a grant which it was not given gets unauthorized_client
    Given the app is an app that may not refresh
    When the app asks for a token of its own
    Then the request is refused with "unauthorized_client"

  @id:authrim.unknown-response-type @authrim:Error+Responses
  Scenario: An unknown response type gets unsupported_response_type
    When the app starts a sign-in with "response_type" set to "unheard_of"
    Then the request is refused with "unsupported_response_type"

  @id:authrim.denial-access-denied @authrim:Error+Responses
  Scenario: A user who refuses consent returns with access_denied
    When the user is asked for consent and refuses
    Then the user returns to the app with the error "access_denied"

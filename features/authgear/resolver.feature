@profile:authgear @must @authgear:Authgear+acting+as+authentication+server+with+web+application
Feature: A reverse proxy asks Authgear whose request it is
  Why: Backends behind the proxy trust these headers, and look at no token themselves.
  Mend: Read the cookie, or else the bearer token, and describe the user only when it is valid.

  @id:authgear.resolve-session
  Scenario Outline: A valid cookie or access token names the user, in headers alone
    Given the user has signed in
    When the reverse proxy resolves a request with <credentials>
    Then the request succeeds
    And the answer has no body
    And the answer's header has:
      | x-authgear-session-valid  | true          |
      | x-authgear-user-id        | {sub}         |
      | x-authgear-user-anonymous | false         |
      | x-authgear-user-verified  | true or false |
    And the answer's header lists "pwd" in "x-authgear-session-amr"

    Examples:
      | credentials           |
      | the browser's cookies |
      | the access token      |

  @id:authgear.resolve-no-credentials
  Scenario: A request without credentials gets no verdict
    When the reverse proxy resolves a request with no credentials
    Then the request succeeds
    And the answer has no body
    And the answer's header lacks "x-authgear-session-valid, x-authgear-user-id"

  @id:authgear.resolve-invalid
  Scenario: An unknown token is reported as invalid, and names nobody
    When the reverse proxy resolves a request with an unknown token
    Then the answer's header has "x-authgear-session-valid" set to "false"
    And the answer's header lacks "x-authgear-user-id"

  @id:authgear.resolve-cookie-first
  Scenario: The cookie counts before a bearer token
    Given the user has signed in
    When the reverse proxy resolves a request with the browser's cookies and an unknown token
    Then the answer's header has "x-authgear-user-id" set to "{sub}"

  @id:authgear.resolve-anonymous @blocked-by:authgear.anonymous-grant
  Scenario: An anonymous user is reported as such
    Given the app is a first-party app
    And the app has signed an anonymous user in
    When the reverse proxy resolves a request with the access token
    Then the answer's header has:
      | x-authgear-user-id        | {sub} |
      | x-authgear-user-anonymous | true  |
      | x-authgear-user-verified  | false |

@profile:authgear @must
Feature: The kinds of application that Authgear serves
  Why: These are the journeys that Authgear's documentation tells developers to build on.
  Mend: Find the first step that fails, and compare it with the documented sequence.

  @id:authgear.external-app @authgear:External+application+acting+as+RP+while+Authgear+acting+as+OP @twin:userinfo.get
  Scenario: A backend redeems the code with its secret and reads the user's data
    Given the app is a confidential app
    When the user signs in
    Then the app receives tokens
    When the app asks UserInfo with the access token
    Then the answer has "sub" set to "{sub}"

  @id:authgear.secret-required @authgear:External+application+acting+as+RP+while+Authgear+acting+as+OP
  Scenario Outline: An app that has a secret must present it
    Why: Otherwise the secret protects nothing.
    Mend: Verify the secret as well as the PKCE verifier.

    Given the app is a confidential app
    And the user has authorized the app
    And the app <cheats>
    When the app exchanges the code
    Then the request is refused

    Examples:
      | cheats                  |
      | authenticates by "none" |
      | presents a wrong secret |

  @id:authgear.native-app @authgear:Authgear+acting+as+authentication+server+with+native+application @twin:client-auth.none-works @twin:refresh.redeemable
  Scenario: A native app signs in through its own URI scheme, calls its backend and refreshes
    Given the app is a native app with a URI scheme of its own
    When the user signs in with the scopes "openid offline_access"
    Then the app receives tokens
    And the answer has "id_token, refresh_token"
    When the reverse proxy resolves a request with the access token
    Then the answer's header has "x-authgear-user-id" set to "{sub}"
    When the app refreshes
    Then the access token is a new one

  @id:authgear.native-verifier @authgear:Authgear+acting+as+authentication+server+with+native+application @blocked-by:authgear.native-app
  Scenario: Another app that catches the code cannot redeem it
    Why: Any app on a device can claim the same URI scheme.
    Mend: Compare the verifier with the challenge of the code.

    Given the app is a native app with a URI scheme of its own
    And the user has authorized the app
    When the app exchanges the code with another verifier
    Then the request is refused

  @id:authgear.cookie-app @authgear:Authgear+acting+as+authentication+server+with+web+application
  Scenario: A web app that shares the cookie gets an empty result and a session
    Given the user opens a new browser
    And the app uses the response type "none"
    When the app starts a sign-in without PKCE
    Then the request succeeds
    And the callback lacks "code, access_token, id_token"
    When the reverse proxy resolves a request with the browser's cookies
    Then the answer's header has "x-authgear-session-valid" set to "true"

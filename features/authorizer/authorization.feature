@profile:authorizer @must
Feature: Authorizer's authorization endpoint
  Why: Apps written to Authorizer's documentation send these requests and read these answers.
  Mend: Treat the parameter as the documentation of /authorize describes.

  @id:authorizer.required-parameters @authorizer:Request+Parameters
  Scenario Outline: A sign-in needs a client and a response type
    When the app starts a sign-in without "<parameter>"
    Then the request is refused

    Examples:
      | parameter     |
      | client_id     |
      | response_type |

  @id:authorizer.default-redirect @authorizer:Request+Parameters
  Scenario: Without a redirect URI the code goes to the provider's own app
    Given the user has signed in
    When the app starts a sign-in without "redirect_uri"
    Then the browser brings a code to "{issuer}/app"

  @id:authorizer.default-scopes @authorizer:Request+Parameters
  Scenario: Without scopes the app gets openid, profile and email
    When the user signs in without naming scopes
    Then the access token covers "openid profile email"
    And the access token is limited to "openid profile email"

  @id:authorizer.response-modes @authorizer:Request+Parameters
  Scenario Outline: The app chooses how the code comes back
    When the app starts a sign-in with "response_mode" set to "<mode>"
    Then the user returns to the app by <mode>
    And the callback has:
      | code  | a string |
      | state | {state}  |

    Examples:
      | mode      |
      | query     |
      | fragment  |
      | form_post |

  @id:authorizer.web-message @authorizer:Request+Parameters @needs:browser
  Scenario: A page of the app gets the code as a message from a hidden frame
    Given the user has signed in
    When the app starts a sign-in with "response_mode" set to "web_message"
    Then the user returns to the app by web_message
    And the message has the type "authorization_response"
    And the callback has:
      | code  | a string |
      | state | {state}  |

  @id:authorizer.web-message-origin @authorizer:Request+Parameters @needs:browser
  Scenario: A page of another site gets no such message
    Why: Any site that the user visits could otherwise frame the provider and collect a code.
    Mend: Give postMessage the origin of the redirect URI, never "*".

    Given the user has signed in
    When another site frames the app's sign-in and waits for the message
    Then the request is refused

  @id:authorizer.sign-up-page @authorizer:Request+Parameters
  Scenario: The app can send a newcomer straight to the sign-up page
    Given the user opens a new browser
    And the user will stop at the login page
    When the app starts a sign-in with "screen_hint" set to "signup"
    Then the user meets the sign-up page

  @id:authorizer.code-flow @authorizer:Authorization+Code+Flow
  Scenario: The code flow returns a code and the state in the query
    When the app starts a sign-in with the scopes "openid profile email"
    Then the user returns to the app by query
    And the callback has:
      | code  | a string |
      | state | {state}  |

  @id:authorizer.code-single-use @authorizer:Authorization+Code+Flow
  Scenario: A code works once
    Why: A code that leaks after its use would still sign somebody in.
    Mend: Remove the code when it is redeemed.

    Given the user has signed in
    When the app exchanges the code
    Then the request is refused with "invalid_grant"

  @id:authorizer.code-short-lived @authorizer:Authorization+Code+Flow
  Scenario: A code is short-lived
    Why: The longer a code lasts, the longer a stolen one is useful.
    Mend: Let codes expire within the ten minutes of RFC 6749.

    Given the user has authorized the app
    When 11 minutes pass
    And the app exchanges the code
    Then the request is refused with "invalid_grant"

  @id:authorizer.implicit-token @authorizer:Implicit+Flow
  Scenario: The response type token returns an access token and an ID token in the fragment
    Given the app uses the response type "token"
    When the app starts a sign-in without naming scopes and without PKCE
    Then the user returns to the app by fragment
    And the callback has:
      | access_token | a string |
      | id_token     | a string |
      | token_type   | Bearer   |
      | state        | {state}  |
    And the access token works

  @id:authorizer.implicit-id-token @authorizer:Authorization+Endpoint
  Scenario: The response type id_token returns an ID token
    Given the app uses the response type "id_token"
    When the app starts a sign-in without PKCE
    Then the request succeeds
    And the callback has "id_token"

  @id:authorizer.implicit-needs-nonce @authorizer:Request+Parameters
  Scenario Outline: The implicit flows need a nonce
    Why: Only the nonce keeps an ID token that came through the browser from being replayed.

    Given the app uses the response type "<type>"
    When the app starts a sign-in without PKCE and without "nonce"
    Then the request is refused

    Examples:
      | type     |
      | token    |
      | id_token |

  @id:authorizer.nonce-echoed @authorizer:Implicit+Flow
  Scenario Outline: The ID token of any flow repeats the nonce
    Why: The app compares the nonce to know that the ID token answers its own request.
    Mend: Copy the nonce of the request into the ID token.

    Given the app uses the response type "<type>"
    When the user signs in
    Then the request succeeds
    And the ID token has "nonce" set to "{nonce}"

    Examples:
      | type     |
      | code     |
      | token    |
      | id_token |

  @id:authorizer.access-token-hash @authorizer:Implicit+Flow
  Scenario Outline: The ID token of any flow has the hash of its access token
    Why: Libraries that verify at_hash reject the sign-in when it is wrong.
    Mend: Put the left half of the access token's hash, in base64url, in at_hash.

    Given the app uses the response type "<type>"
    When the user signs in
    Then the app receives tokens
    And the ID token has the hash of the access token

    Examples:
      | type  |
      | code  |
      | token |

@profile:authorizer @must
Feature: Authorizer's token endpoint
  Why: Apps written to Authorizer's documentation send these requests and read these answers.
  Mend: Take the requests and give the answers that the documentation of /oauth/token shows.

  @id:authorizer.token-response @authorizer:Success+Response
  Scenario: A code brings the documented answer
    When the user signs in with the scopes "openid profile email offline_access"
    Then the app receives tokens
    And the answer has:
      | token_type    | Bearer   |
      | id_token      | a string |
      | expires_in    | a number |
      | scope         | a string |
      | refresh_token | a string |

  @id:authorizer.redirect-uri-not-repeated @authorizer:Authorization+Code+Grant @blocked-by:authorizer.default-redirect
  Scenario: A code that was requested without a redirect URI is exchanged without one
    Given the user has authorized the app, which named no redirect URI
    When the app exchanges the code without "redirect_uri"
    Then the app receives tokens

  @id:authorizer.refresh @authorizer:Refresh+Token+Grant @twin:refresh.redeemable
  Scenario: A public app refreshes with its client ID alone
    Given the app is a public app
    And the user has signed in
    When the app refreshes
    Then the app receives tokens
    And the answer has "id_token"
    And the access token works

  @id:authorizer.token-json @authorizer:Token+Endpoint
  Scenario: Both grants may be sent as JSON
    Given the user has authorized the app
    When the app exchanges the code as JSON
    Then the app receives tokens
    When the app refreshes as JSON
    Then the app receives tokens

  @id:authorizer.token-required-parameters @authorizer:Authorization+Code+Grant
  Scenario Outline: An exchange needs its grant type, its code and its client
    Given the app is a public app
    And the user has authorized the app
    When the app exchanges the code without "<parameter>"
    Then the request is refused

    Examples:
      | parameter  |
      | grant_type |
      | code       |
      | client_id  |

  @id:authorizer.token-errors @authorizer:Error+Response
  Scenario Outline: A refusal has a standard error code and a description
    Why: Apps act on the code, and developers read the description.

    Given the user has authorized the app
    When the app <does>
    Then the request is refused with "<error>"
    And the answer has "error_description" set to "a string"

    Examples:
      | does                                                | error                  |
      | exchanges the code without "code"                   | invalid_request        |
      | exchanges the code with "code" set to "{random}"    | invalid_grant          |
      | asks for tokens by the grant "urn:opvet:unheard-of" | unsupported_grant_type |

  @id:authorizer.wrong-secret @authorizer:Error+Response
  Scenario: A wrong secret is an invalid client
    Given the app is a confidential app
    And the user has authorized the app without PKCE
    And the app presents a wrong secret
    When the app exchanges the code
    Then the request is refused with "invalid_client"

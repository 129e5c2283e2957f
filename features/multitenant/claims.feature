@profile:multitenant @must
Feature: What the multi-tenant server says about a user
  Why: An app learns what the user has allowed, in the place where it expects it.
  Mend: Release the documented claims for each scope and each claim that is asked for, and no others.

  @id:multitenant.userinfo-methods @multitenant:UserInfo+Endpoint @twin:userinfo.get
  Scenario Outline: UserInfo answers by GET and by POST
    Mend: Serve both methods, and read the token from the Authorization header.

    Given the user has signed in
    When the app asks UserInfo with the access token by <method>
    Then the request succeeds
    And the answer has "sub" set to "{sub}"

    Examples:
      | method |
      | GET    |
      | POST   |

  @id:multitenant.userinfo-scope-claims @multitenant:UserInfo+Endpoint
  Scenario: The scopes profile and email give the user's name and address
    Given the user has signed in with the scopes "openid profile email"
    Then the UserInfo answer has:
      | name           | a string  |
      | email          | a string  |
      | email_verified | a boolean |

  @id:multitenant.userinfo-scope-limits @multitenant:UserInfo+Endpoint
  Scenario Outline: A scope gives the subject and its own claims only
    Given the user has signed in with the scopes "<scopes>"
    Then the UserInfo answer has no claims but those of the scope "<scope>"

    Examples:
      | scopes         | scope   |
      | openid         | openid  |
      | openid profile | profile |
      | openid email   | email   |
      | openid address | address |
      | openid phone   | phone   |

  @id:multitenant.id-token-claims @multitenant:ID+Token+Claims
  Scenario: The ID token has the documented claims
    Given the user has signed in
    Then the ID token's header has "alg" set to "RS256"
    And the ID token has:
      | iss       | {issuer}          |
      | sub       | a string          |
      | aud       | {client_id}       |
      | exp       | a number          |
      | iat       | a recent time     |
      | auth_time | a number          |
      | nonce     | {nonce}           |
      | acr       | a string          |
      | amr       | a list of strings |
      | azp       | {client_id}       |
      | sid       | a string          |

  @id:multitenant.id-token-scope-claims @multitenant:ID+Token+Claims
  Scenario: The ID token also has the claims of the scopes
    Given the user has signed in with the scopes "openid profile email address phone"
    Then the ID token has all that UserInfo says for the scopes "profile email address phone"

  @id:multitenant.claims-parameter @multitenant:Claims+Parameter
  Scenario: The app asks for single claims, essential or voluntary, without their scopes
    When the user signs in with the parameters:
      | claims | {"id_token": {"email": {"essential": true}, "email_verified": null}, "userinfo": {"name": null, "picture": null}} |
    Then the app receives tokens
    And the ID token has "email, email_verified"
    And the UserInfo answer has "name"

@profile:authorizer @must
Feature: Authorizer's UserInfo follows the scopes
  Why: An app learns what the user has allowed, no more and no less.
  Mend: Release the claims of each granted scope, and only those.

  @id:authorizer.userinfo-subject-only @authorizer:Scope+to+claim+mapping @twin:userinfo.get
  Scenario: The scope openid alone gives only the subject
    Given the user has signed in with the scopes "openid"
    Then the UserInfo answer has "sub" set to "{sub}"
    And the UserInfo answer has no more than "sub"

  @id:authorizer.userinfo-scope-limits @authorizer:Scope+to+claim+mapping
  Scenario Outline: A scope gives the subject and its own claims only
    Given the user has signed in with the scopes "openid <scope>"
    Then the UserInfo answer has "sub" set to "{sub}"
    And the UserInfo answer has no claims but those of the scope "<scope>"

    Examples:
      | scope   |
      | profile |
      | email   |
      | phone   |
      | address |

  @id:authorizer.userinfo-stable-keys @authorizer:Scope+to+claim+mapping
  Scenario: Every claim of a granted scope is there, if need be as null
    Requires: The answer has the user's email address. It has a key for every claim of the granted
      scopes, unless the provider has gone over to leaving empty claims out and so sends no null.
    Why: Apps rely on the same keys in every answer.
    Mend: Send every claim of a granted scope, or leave out all that the user lacks.

    Given the user has signed in with the scopes "openid profile email phone address"
    Then the UserInfo answer has "email" set to "a string"
    And the UserInfo answer has every claim of the scopes "profile email phone address", or else no nulls

  @id:authorizer.userinfo-invalid-token @authorizer:UserInfo+Endpoint
  Scenario: An invalid token gets a challenge that says so
    Why: The challenge tells the app to get a new token.
    Mend: Answer 401 with a Bearer challenge in WWW-Authenticate.

    When the app asks UserInfo with an unknown token
    Then the request is refused with "invalid_token"
    And the answer has the status 401
    And the answer asks for a bearer token in the realm "authorizer"

  @id:authorizer.userinfo-missing-token @authorizer:UserInfo+Endpoint
  Scenario: A missing token gets a challenge too
    Why: The challenge tells the caller how to authenticate.
    Mend: Answer 401 with a Bearer challenge in WWW-Authenticate.

    When the app fetches "{userinfo_endpoint}"
    Then the answer has the status 401
    And the answer asks for a bearer token in the realm "authorizer"

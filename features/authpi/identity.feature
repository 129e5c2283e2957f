@profile:authpi @must
Feature: What AuthPI says about the user
  Why: Apps read these claims without checking whether they are there.
  Mend: Put the documented claims in the ID token and in UserInfo.

  @id:authpi.id-token-claims @authpi:ID+Token
  Scenario: The ID token has the required and the authentication claims
    Given the user has signed in
    Then the ID token has:
      | iss       | {issuer}          |
      | sub       | a string          |
      | aud       | {client_id}       |
      | exp       | a number          |
      | iat       | a recent time     |
      | auth_time | a number          |
      | acr       | a string          |
      | amr       | a list of strings |
      | at_hash   | a string          |

  @id:authpi.nonce-only-if-sent @authpi:Nonce
  Scenario: The ID token repeats a nonce, and has none if none was sent
    When the user has signed in
    Then the ID token has "nonce" set to "{nonce}"
    When the user signs in without "nonce"
    Then the app receives tokens
    And the ID token lacks "nonce"

  @id:authpi.id-token-carries-scope-claims @authpi:ID+Token
  Scenario Outline: Each scope puts its claims in the ID token, and without it they stay out
    When the user has signed in with the scopes "openid <scope>"
    Then the ID token agrees with UserInfo on "<claims>"
    When the user has signed in with the scopes "openid"
    Then the ID token lacks "<claims>"

    Examples:
      | scope   | claims                                         |
      | profile | name, given_name, family_name, picture, locale |
      | email   | email, email_verified                          |
      | phone   | phone_number, phone_number_verified            |
      | address | address                                        |

  @id:authpi.openid-triggers-id-token @authpi:Scopes
  Scenario: Without the scope openid there is no ID token, and no UserInfo
    Given the user has signed in with the scopes "profile"
    Then the answer lacks "id_token"
    When the app asks UserInfo with the access token
    Then the request is refused

  @id:authpi.userinfo-by-get-and-post @authpi:UserInfo+Endpoint @twin:userinfo.get
  Scenario Outline: UserInfo answers GET and POST
    Given the user has signed in with the scopes "openid email"
    When the app asks UserInfo with the access token by <method>
    Then the answer has:
      | sub            | {sub}               |
      | email          | a string or absent  |
      | email_verified | a boolean or absent |

    Examples:
      | method |
      | GET    |
      | POST   |

  @id:authpi.userinfo-needs-valid-token @authpi:UserInfo+Endpoint
  Scenario: UserInfo refuses a forged token
    Mend: Verify the access token before answering.

    Given the user has signed in
    When the app asks UserInfo with a forged access token
    Then the request is refused

  @id:authpi.password-context @authpi:Authentication+Context
  Scenario: A sign-in with a password is described in AuthPI's terms
    Given the user has signed in
    Then the ID token has "acr" starting with "urn:authpi:assurance:loa1 or urn:authpi:method:"
    And the ID token lists "pwd" in "amr"
    And the ID token lists at most "pwd, otp, mfa, hwk" in "amr"

  @id:authpi.second-factor-context @authpi:Authentication+Context
  Scenario: A sign-in with a one-time password says so
    Given the user has signed in with a second factor
    Then the ID token lists "otp, mfa" in "amr"

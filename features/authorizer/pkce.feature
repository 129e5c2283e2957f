@profile:authorizer @must
Feature: At Authorizer a code needs a verifier or a secret
  Why: With neither, anybody who sees a code could redeem it. Apps rely on either being enough.
  Mend: Demand PKCE of public clients, and accept the secret of a confidential one in its place.

  @id:authorizer.pkce-public-client @authorizer:Request+Parameters
  Scenario: A public app cannot sign in without PKCE
    Given the app is a public app
    When the user signs in without PKCE
    Then the request is refused

  @id:authorizer.verifier-alone @authorizer:PKCE+(Proof+Key+for+Code+Exchange)+Guide @twin:client-auth.none-works
  Scenario Outline: A public app redeems its code with a verifier of 43 to 128 characters
    Given the app is a public app
    And the user has authorized the app, whose verifier has <length> characters
    When the app exchanges the code
    Then the app receives tokens

    Examples:
      | length |
      | 43     |
      | 128    |

  @id:authorizer.wrong-verifier @authorizer:PKCE+(Proof+Key+for+Code+Exchange)+Guide
  Scenario: An intercepted code is useless with another verifier
    Given the app is a public app
    And the user has authorized the app
    When the app exchanges the code with another verifier
    Then the request is refused

  @id:authorizer.pkce-plain @authorizer:Request+Parameters
  Scenario: A plain challenge works, although discovery lists only S256
    Mend: Accept code_challenge_method=plain, and compare the verifier with the challenge as it is.

    Given the app is a public app
    When the user signs in with a plain PKCE challenge
    Then the app receives tokens

  @id:authorizer.secret-alone @authorizer:Authorization+Code+Grant
  Scenario Outline: A confidential app may send its secret instead, in the header or in the body
    Given the app is a confidential app
    And the app authenticates by "<method>"
    When the user signs in without PKCE
    Then the app receives tokens

    Examples:
      | method              |
      | client_secret_basic |
      | client_secret_post  |

  @id:authorizer.verifier-or-secret @authorizer:Authorization+Code+Grant
  Scenario: A code is refused with neither a verifier nor a secret
    Given the app is a confidential app
    And the user has authorized the app without PKCE
    And the app authenticates by "none"
    When the app exchanges the code
    Then the request is refused

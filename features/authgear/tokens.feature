@profile:authgear @must
Feature: Authgear's tokens
  Why: Authgear's SDKs and the apps behind them read these values as documented.
  Mend: Give the member or claim the value that the documentation describes.

  @id:authgear.token-type @authgear:token_type
  Scenario: The token type is bearer, in lower case
    Given the user has signed in
    Then the answer has "token_type" set to "bearer"

  @id:authgear.offline-access @authgear:refresh_token
  Scenario: Only the scope offline_access brings a refresh token
    Given the user has signed in with the scopes "openid"
    Then the answer lacks "refresh_token"
    When the user signs in with the scopes "openid offline_access"
    Then the app receives tokens
    And the answer has "refresh_token"

  @id:authgear.revocation @authgear:revocation_endpoint
  Scenario: A revoked refresh token stops working
    Why: An app that signs a user out must be able to end its refresh token.
    Mend: End the token at /oauth2/revoke.

    Given the user has signed in
    When the app revokes the refresh token
    Then the request succeeds
    And the refresh token no longer works

  @id:authgear.amr-password @authgear:amr
  Scenario: A login by password alone is reported as pwd, and not as multi-factor
    Given the user has no second factor
    And the user has signed in
    Then the ID token has "amr" set to "a list of strings"
    And the ID token lists "pwd" in "amr"
    And the ID token does not list "mfa, otp, hwk" in "amr"
    And the ID token does not list "http://schemas.openid.net/pape/policies/2007/06/multi-factor" in "acr"

  @id:authgear.step-up @authgear:acr
  Scenario: A signed-in user steps up to a second factor
    Why: Apps guard sensitive actions by asking for the second factor and reading acr.
    Mend: Ask for the second factor when acr_values names it, and then set acr.

    Given the user has a second factor
    And the user has signed in
    When the user signs in with "acr_values" set to "http://schemas.openid.net/pape/policies/2007/06/multi-factor"
    Then the app receives tokens
    And the ID token has "acr" set to "http://schemas.openid.net/pape/policies/2007/06/multi-factor"

  @id:authgear.amr-second-factor @authgear:amr
  Scenario: A login with a one-time password is reported as mfa and otp
    Given the user has a second factor
    When the user signs in with "acr_values" set to "http://schemas.openid.net/pape/policies/2007/06/multi-factor"
    Then the user meets the second-factor page
    And the app receives tokens
    And the ID token lists "pwd, mfa, otp" in "amr"

  @id:authgear.user-claims @authgear:ID+Token
  Scenario: The ID token says that the user is not anonymous, whether they are verified, and their metadata
    Given the user has signed in
    Then the ID token's header has "alg" set to "RS256"
    And the ID token has:
      | https://authgear.com/user/is_anonymous | false or absent |
      | https://authgear.com/user/is_verified  | a boolean       |
      | https://authgear.com/user/metadata     | an object       |

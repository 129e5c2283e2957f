@profile:multitenant @must
Feature: The app says how the user is to sign in, and learns how they did
  Why: Apps guard sensitive actions by asking for a fresh or a stronger login, and by reading acr and amr.
  Mend: Honour prompt and the order of the acr values, and report the login as it took place.

  @id:multitenant.amr-password @multitenant:AMR+Claim
  Scenario: A login by password is reported as pwd
    Given the user has no second factor
    And the user has signed in
    Then the ID token lists "pwd" in "amr"
    And the ID token does not list "mfa" in "amr"
    And the ID token lists at most "pwd, mfa, otp, sms, face, fpt, hwk" in "amr"

  @id:multitenant.acr-values @multitenant:ACR+Values
  Scenario: An app that prefers the second factor gets it
    Given the user has a second factor
    When the user signs in to an app that prefers the second factor to a password
    Then the user meets the second-factor page
    And the ID token has the acr of the second factor

  @id:multitenant.acr-order @multitenant:ACR+Values
  Scenario: An app that prefers a password gets that
    Given the user has a second factor that only step-up asks for
    When the user signs in to an app that prefers a password to the second factor
    Then the user does not meet the second-factor page
    And the ID token has the acr of a password

  @id:multitenant.amr-second-factor @multitenant:AMR+Claim
  Scenario: A login with a one-time password is reported as mfa and otp
    Given the user has a second factor
    When the user signs in to an app that prefers the second factor to a password
    Then the app receives tokens
    And the ID token lists "pwd, mfa, otp" in "amr"

  @id:multitenant.claims-parameter-values @multitenant:Claims+Parameter
  Scenario: The app asks for a particular acr in the claims parameter
    Given the user has a second factor
    When the user signs in to an app that names the second factor in the claims parameter
    Then the user meets the second-factor page
    And the ID token has the acr of the second factor

  @id:multitenant.prompt-none @multitenant:Prompt+Parameter
  Scenario: A user who is signed in passes silently
    Given the user has signed in
    When the user signs in with "prompt" set to "none"
    Then the user meets no page
    And the app receives tokens

  @id:multitenant.prompt-none-login @multitenant:Prompt+Parameter
  Scenario: A silent sign-in reports that a login is needed
    Given the user opens a new browser
    When the app starts a sign-in with "prompt" set to "none"
    Then the user returns to the app with the error "login_required"

  @id:multitenant.prompt-none-consent @multitenant:Prompt+Parameter
  Scenario: A silent sign-in reports that consent is needed
    Given the user has signed in
    And the app is newly registered
    When the app starts a sign-in with "prompt" set to "none"
    Then the user returns to the app with the error "consent_required"

  @id:multitenant.prompt-none-interaction @multitenant:Prompt+Parameter
  Scenario: A silent sign-in reports that a second factor is needed
    Given the user has a second factor that only step-up asks for
    And the user has signed in
    When the user signs in to an app that prefers the second factor to a password, with "prompt" set to "none"
    Then the user returns to the app with the error "interaction_required or login_required"

  @id:multitenant.prompt-login @multitenant:Prompt+Parameter
  Scenario: The app can force a new login
    Given the user opens a new browser
    And the user has signed in
    When the user signs in with "prompt" set to "login"
    Then the user meets the login page
    And the app receives tokens

  @id:multitenant.prompt-consent @multitenant:Prompt+Parameter
  Scenario: The app can force the consent page
    Given the user has signed in
    When the user signs in with "prompt" set to "consent"
    Then the user meets the consent page
    And the app receives tokens

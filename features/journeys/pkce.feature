Feature: A stolen code is useless without its verifier
  Why: Anyone who sees a code on its way through the browser could otherwise redeem it.
  Mend: Keep the challenge with the code, and compare it at the token endpoint.

  @id:journey.pkce-public-app-signs-in @must @rfc7636:4.6 @needs:pkce @twin:client-auth.none-works
  Scenario: A public app signs a user in with its verifier alone
    Why: An app in a browser or on a phone has no secret to offer.
    Mend: Accept client_id with the right verifier from a public client, and ask for no secret.

    Given the app is a public app
    And the user has authorized the app
    When the app exchanges the code
    Then the app receives tokens

  @id:journey.pkce-wrong-verifier @must @rfc7636:4.6 @twin:pkce.wrong-verifier
  Scenario: A thief cannot redeem a code with a verifier of their own
    Given the user has authorized the app
    When the app exchanges the code with another verifier
    Then the request is refused with "invalid_grant"

  @id:journey.pkce-missing-verifier @must @rfc9700:2.1.1 @needs:pkce @twin:pkce.missing-verifier
  Scenario: A thief cannot redeem a code by leaving the verifier out
    Given the user has authorized the app
    When the app exchanges the code without "code_verifier"
    Then the request is refused

  @id:journey.pkce-no-downgrade @must @rfc9700:2.1.1 @needs:pkce @twin:pkce.no-downgrade
  Scenario: A code whose challenge was stripped on the way is of no use to the app
    Why: An attacker could slip their own code, got without a challenge, into the victim's sign-in.
    Mend: Refuse a code_verifier for a code that was requested without a challenge.

    When the app starts a sign-in without PKCE
    And the app exchanges any code that it got with another verifier
    Then the request is refused

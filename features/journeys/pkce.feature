Feature: A stolen code is useless without its verifier
  Why: Anyone who sees a code on its way through the browser could redeem it.
  Mend: Keep the challenge with the code, and compare it at the token endpoint.

  @id:pkce.journey-wrong-verifier @must @rfc7636:4.6
  Scenario: A thief cannot redeem a code with a verifier of their own
    Given the user has authorized the app
    When the app exchanges the code with another verifier
    Then the request is refused with "invalid_grant"

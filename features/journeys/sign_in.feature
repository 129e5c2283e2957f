Feature: A user signs in

  @id:journey.first-sign-in @must @oidc-core:3.1.3.3 @twin:id-token.issued @twin:id-token.compact-form @twin:id-token.signature @twin:id-token.audience @twin:id-token.nonce
  Scenario: A new visitor signs in, and the app learns who it is
    Why: This is the journey that every app depends on.
    Mend: Return a signed ID token for this client and this request with the access token.

    Given the user opens a new browser
    When the user signs in
    Then the app receives tokens
    And the ID token is a JWT
    And the ID token is signed by the provider
    And the ID token lists "{client_id}" in "aud"
    And the ID token has "nonce" set to "{nonce}"

  @id:journey.userinfo-names-same-user @must @oidc-core:5.3.2 @twin:userinfo.subject-matches
  Scenario: UserInfo speaks of the user who signed in
    Why: An app has to discard claims whose subject is not that of the ID token.
    Mend: Derive sub in the same way for both.

    Given the user has signed in
    Then the UserInfo answer has the same "sub" as the ID token

  @id:journey.code-works-once @must @rfc6749:4.1.2 @twin:code.single-use
  Scenario: A code that leaks after the sign-in is of no use
    Why: Codes end up in browser history and in logs.
    Mend: Mark a code as spent when it is redeemed.

    Given the user has signed in
    When the app exchanges the code
    Then the request is refused

  @id:journey.single-sign-on @may @oidc-core:3.1.2.3 @needs:login-page @needs:single-sign-on
  Scenario: One login serves a second app
    Why: Users expect to type their password once for all the apps of a provider.
    Mend: Keep the session for the browser, not for one client.

    Given the user opens a new browser
    And the user has signed in
    When the app is another app
    And the user signs in
    Then the user does not meet the login page
    And the app receives tokens

  @id:journey.silent-sign-in-needs-session @must @oidc-core:3.1.2.1 @needs:login-page @twin:prompt.none-without-session
  Scenario: An app can ask quietly whether a visitor is signed in
    Why: Apps ask in a hidden frame, where a page would never be seen or answered.
    Mend: Under prompt=none, return an error to the app wherever a page would be shown.

    Given the user opens a new browser
    When the app starts a sign-in with "prompt" set to "none"
    Then the user returns to the app with an error
    And the user meets no page

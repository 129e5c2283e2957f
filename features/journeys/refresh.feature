Feature: An app keeps the user signed in by refreshing

  @id:journey.refresh-renews-access @must @rfc6749:6 @twin:refresh.redeemable @twin:refresh.access-token-works
  Scenario: Each refresh gives an access token that works
    Why: Users would have to sign in again whenever an access token expires.
    Mend: Issue a usable access token for every valid refresh token, a rotated one included.

    Given the user has signed in
    When the app refreshes
    Then the app receives tokens
    When the app refreshes
    Then the app receives tokens
    And the access token works

  @id:journey.refresh-narrowing-keeps-grant @must @rfc6749:6 @twin:refresh.rotation-keeps-scope
  Scenario: Narrowing one refresh does not shrink the next
    Why: An app that once asks for less would lose the rest until the user signs in again.
    Mend: Narrow the access token alone, and give a new refresh token the scope of the old one.

    Given the user has signed in with the scopes "openid {optional_scope}"
    And the app has refreshed asking for "openid"
    When the app refreshes without naming scopes
    Then the access token covers all that was first granted

  @id:journey.refresh-cannot-widen @must @rfc6749:6 @twin:refresh.wider-scope
  Scenario: A refresh cannot add a scope that the user never granted
    Why: The app would get access to which the user has not agreed.
    Mend: Compare the requested scope with the grant, and answer invalid_scope.

    Given the user has signed in with the scopes "openid"
    When the app refreshes asking for "openid {optional_scope}"
    Then no token results for the scopes "{optional_scope}"

  @id:journey.refresh-old-token-dies @must @rfc9700:4.14.2 @twin:refresh.replaced-token-refused
  Scenario: A public app's old refresh token stops working
    Why: A copy of a refresh token would give a thief lasting access, and nobody would notice.
    Mend: Replace a public client's refresh token at each use, and refuse the old ones.

    Given the app is a public app
    And the user has signed in
    And the app has refreshed
    And the app has refreshed
    When the app reuses the original refresh token after any grace period
    Then the request is refused

  @id:journey.refresh-bound-to-app @must @rfc6749:6 @twin:refresh.bound-to-client
  Scenario: Another app cannot use the refresh token
    Why: One client could act for the users of another.
    Mend: Keep the client's ID with the refresh token, and compare it at each refresh.

    Given the user has signed in
    When the app is another app
    And the app refreshes
    Then the request is refused

@profile:multitenant @must @multitenant:Discovery
Feature: Tenants share nothing
  Why: Each tenant is another customer, whose users and apps must count for nothing elsewhere.
  Mend: Keep keys, sessions, clients and tokens by tenant, and look them up in the tenant of the request.

  @id:multitenant.tenant-keys
  Scenario: Each tenant has keys of its own
    Then the other tenant publishes none of this tenant's keys

  @id:multitenant.tenant-tokens
  Scenario: An access token means nothing to another tenant
    Given the user has signed in
    When the app shows the access token to the other tenant
    Then the request is refused

  @id:multitenant.tenant-clients
  Scenario: An app is unknown to another tenant
    Given the app is newly registered
    When the app starts a sign-in at the other tenant
    Then the user does not meet the login page
    And the user stays at the provider

  @id:multitenant.tenant-sessions
  Scenario: A user who is signed in at one tenant is a stranger to another
    Given the user has signed in
    And the user is still signed in
    When an app of the other tenant starts a sign-in
    Then the user meets the login page

@needs:org-parameter
Feature: A user signs in to one organization
  These run under any profile once the target file lists the users' organizations, if the provider
  selects them as AuthPI does.

  Why: An API trusts the organizations in a token, so a wrong one opens another customer's data.
  Mend: Keep the selected organization with the grant, and check it against the client's policy and the user's memberships.

  @id:journey.org-selected-and-kept @must @authpi:Selected+Organizations @twin:organizations.selection-restricts-tokens @twin:organizations.selection-survives-refresh
  Scenario: The selected organization restricts the tokens, also after a refresh
    Given the user belongs to several organizations
    And the app is an app that allows every organization
    When the user signs in for that organization
    Then the tokens name only that organization
    When the app has refreshed
    Then the tokens name only that organization

  @id:journey.org-fixed-at-exchange @must @authpi:Selected+Organizations @twin:organizations.exchange-cannot-change
  Scenario: The app cannot switch organization when it exchanges the code
    Given the user belongs to several organizations
    And the app is an app that allows every organization
    And the user has authorized the app for that organization
    When the app exchanges the code for the other organization
    Then the app does not switch to the other organization

  @id:journey.org-fixed-at-refresh @must @authpi:Supported+Grant+Types @twin:organizations.refresh-cannot-change
  Scenario: The app cannot switch organization when it refreshes
    Given the user belongs to several organizations
    And the app is an app that allows every organization
    And the user has signed in for that organization
    When the app refreshes for the other organization
    Then the app does not switch to the other organization

  @id:journey.org-policy-none @must @authpi:Selected+Organizations @twin:organizations.policy-none-refuses
  Scenario: An app that allows no organization cannot select one
    Given the user belongs to an organization
    And the app is an app that allows no organization
    When the user signs in for that organization
    Then the sign-in for that organization is refused with "invalid_request"

  @id:journey.org-on-allowlist @must @authpi:Selected+Organizations @twin:organizations.allowlist-admits
  Scenario: An app with an allowlist can select an organization on it
    Given the app is an app that allows some organizations
    And the user belongs to an organization that the app allows
    When the user signs in for that organization
    Then the tokens name only that organization

  @id:journey.org-off-allowlist @must @authpi:Selected+Organizations @twin:organizations.allowlist-refuses
  Scenario: An app with an allowlist cannot select any other
    Given the app is an app that allows some organizations
    And the user belongs to an organization that the app does not allow
    When the user signs in for that organization
    Then the sign-in for that organization is refused

  @id:journey.org-outsider @must @authpi:Selected+Organizations @twin:organizations.non-member-refused
  Scenario: An outsider gets no tokens for an organization
    Given the user does not belong to an organization
    And the app is an app that allows every organization
    When the user signs in for that organization
    Then the sign-in for that organization is refused with "invalid_grant"

  @id:journey.org-suspension-bites @must @authpi:Supported+Grant+Types @twin:organizations.refresh-rereads-memberships
  Scenario: A suspended member loses the organization at the next refresh
    Given the user belongs to an organization
    And the app is an app that allows every organization
    And the user has signed in for that organization
    When the user's membership of that organization is suspended
    And the app refreshes
    Then no token results for that organization

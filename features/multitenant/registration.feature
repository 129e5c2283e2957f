@profile:multitenant @must
Feature: Apps register themselves, and manage their registration
  Why: Tools that set apps up rely on these three requests, and nobody else may read or delete a client.
  Mend: Store and return all of the documented metadata, and demand the registration access token afterwards.

  @id:multitenant.register @multitenant:Register+a+Client
  Scenario: A registration returns credentials that work, and the metadata
    When an app registers with its redirect URI and:
      """
      {
        "grant_types": ["authorization_code", "refresh_token"],
        "response_types": ["code"],
        "token_endpoint_auth_method": "client_secret_basic",
        "contacts": ["admin@app.opvet.invalid"],
        "logo_uri": "https://app.opvet.invalid/logo.png",
        "client_uri": "https://app.opvet.invalid",
        "policy_uri": "https://app.opvet.invalid/privacy",
        "tos_uri": "https://app.opvet.invalid/terms",
        "backchannel_logout_uri": "https://app.opvet.invalid/logout",
        "backchannel_logout_session_required": true
      }
      """
    Then the request succeeds
    And the answer repeats what was registered
    And the answer has:
      | client_id                | a string      |
      | client_secret            | a string      |
      | client_id_issued_at      | a recent time |
      | client_secret_expires_at | 0             |
    When the user signs in
    Then the app receives tokens

  @id:multitenant.read-registration @multitenant:Read+Client+Configuration
  Scenario: An app reads its registration
    Given the app is newly registered
    When the app reads its registration
    Then the request succeeds
    And the answer has "client_id" set to "{client_id}"
    And the answer lists "{redirect_uri}" in "redirect_uris"

  @id:multitenant.delete-registration @multitenant:Delete+Client+Registration
  Scenario: An app deletes its registration, and can sign nobody in afterwards
    Given the app is newly registered
    And the user has signed in
    When the app deletes its registration
    Then the request succeeds
    When the user signs in
    Then the request is refused

  @id:multitenant.registration-token @multitenant:Dynamic+Client+Registration
  Scenario Outline: A stranger can neither read nor delete a registration
    Given the app is newly registered
    When a stranger <acts on> the app's registration with <token>
    Then the request is refused
    When the app reads its registration
    Then the request succeeds

    Examples:
      | acts on | token            |
      | reads   | no token         |
      | reads   | an unknown token |
      | deletes | no token         |
      | deletes | an unknown token |

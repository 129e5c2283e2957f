@profile:multitenant @must @multitenant:Discovery
Feature: Each tenant describes itself
  Why: Client libraries configure themselves from discovery, and use whatever it lists.
  Mend: Publish what the documentation gives below the tenant's path, and serve all of it.

  @id:multitenant.discovery-endpoints
  Scenario: Discovery names the documented endpoints below the tenant's path
    Then the issuer has a tenant in its path
    And the discovery document has:
      | issuer                 | {issuer}                       |
      | authorization_endpoint | {issuer}/authorize             |
      | token_endpoint         | {issuer}/token                 |
      | userinfo_endpoint      | {issuer}/userinfo              |
      | jwks_uri               | {issuer}/.well-known/jwks.json |
      | end_session_endpoint   | {issuer}/end_session           |
      | registration_endpoint  | {issuer}/register              |

  @id:multitenant.discovery-flows
  Scenario: Discovery lists the documented flows
    Then the discovery document lists exactly "code" in "response_types_supported"
    And the discovery document lists "query, fragment, form_post" in "response_modes_supported"
    And the discovery document lists "authorization_code, client_credentials, refresh_token" in "grant_types_supported"
    And the discovery document lists "urn:ietf:params:oauth:grant-type:device_code" in "grant_types_supported"

  @id:multitenant.discovery-claims
  Scenario: Discovery lists the documented scopes, claims and signatures
    Then the discovery document lists exactly "public" in "subject_types_supported"
    And the discovery document lists "RS256" in "id_token_signing_alg_values_supported"
    And the discovery document lists "openid, profile, email, address, phone, offline_access" in "scopes_supported"
    And the discovery document lists "sub, iss, aud, exp, iat, auth_time, nonce, acr, amr, azp" in "claims_supported"
    And the discovery document lists "name, given_name, family_name, picture, locale" in "claims_supported"
    And the discovery document lists "email, email_verified, phone_number, address" in "claims_supported"

  @id:multitenant.discovery-options
  Scenario: Discovery offers the claims parameter and back-channel logout
    Then the discovery document has:
      | claims_parameter_supported           | true |
      | backchannel_logout_supported         | true |
      | backchannel_logout_session_supported | true |

  @id:multitenant.client-credentials @twin:client-credentials.redeemable
  Scenario: A machine gets a token of its own
    Given the app is a machine app
    When the app asks for a token of its own
    Then the app receives tokens

  @id:multitenant.offline-access
  Scenario: Offline access brings a refresh token
    When the user signs in with the scopes "openid offline_access" and with "prompt" set to "consent"
    Then the app receives tokens
    And the answer has "refresh_token"

  @id:multitenant.refresh @twin:refresh.redeemable
  Scenario: A refresh token brings new tokens
    Given the user has signed in with the scopes "openid offline_access"
    When the app refreshes
    Then the app receives tokens

  @id:multitenant.device-flow @twin:device.approval-gives-tokens @twin:device.pending-until-answered
  Scenario: A user signs a device in
    Given the app is a device app
    And the device has shown a user code
    When the user approves the device
    And the device asks for its tokens
    Then the app receives tokens

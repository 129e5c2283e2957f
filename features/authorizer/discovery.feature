@profile:authorizer @must
Feature: Authorizer describes itself and publishes its keys
  Why: Client libraries configure themselves from discovery, and verify tokens with the key set.
  Mend: Publish the addresses, lists and keys that the documentation gives.

  @id:authorizer.discovery-endpoints @authorizer:OpenID+Connect+Discovery
  Scenario: Discovery names the documented endpoints
    Then the discovery document has:
      | issuer                 | {issuer}                       |
      | authorization_endpoint | {issuer}/authorize             |
      | token_endpoint         | {issuer}/oauth/token           |
      | userinfo_endpoint      | {issuer}/userinfo              |
      | jwks_uri               | {issuer}/.well-known/jwks.json |
      | revocation_endpoint    | {issuer}/oauth/revoke          |
      | end_session_endpoint   | {issuer}/logout                |

  @id:authorizer.discovery-capabilities @authorizer:OpenID+Connect+Discovery
  Scenario: Discovery lists the documented capabilities
    Then the discovery document lists exactly "code, token, id_token" in "response_types_supported"
    And the discovery document lists exactly "authorization_code, refresh_token, implicit" in "grant_types_supported"
    And the discovery document lists "openid, email, profile, offline_access" in "scopes_supported"
    And the discovery document lists "S256" in "code_challenge_methods_supported"
    And the discovery document lists "client_secret_basic, client_secret_post" in "token_endpoint_auth_methods_supported"

  @id:authorizer.discovery-complete @authorizer:Standards+Compliance+Summary
  Scenario: Discovery has the other required and recommended fields
    Then the discovery document has:
      | subject_types_supported               | a list of strings |
      | id_token_signing_alg_values_supported | a list of strings |
      | claims_supported                      | a list of strings |

  @id:authorizer.no-registration @authorizer:OpenID+Connect+Discovery
  Scenario: Discovery offers no dynamic registration
    Why: Authorizer does not register clients, so a library that followed this address would fail.
    Mend: Leave registration_endpoint out.

    Then the discovery document lacks "registration_endpoint"

  @id:authorizer.key-set @authorizer:JSON+Web+Key+Set+Endpoint
  Scenario: The key set describes public signing keys, and never holds the HMAC key
    Then each published key is a public key with "kty, use, kid, alg"

  @id:authorizer.tokens-verifiable @authorizer:JSON+Web+Key+Set+Endpoint
  Scenario: The key set verifies ID tokens and access tokens
    Given the user has signed in
    Then the ID token is signed with RSA or ECDSA by a published key, or else with HMAC
    And the access token is a JWT
    And the access token is signed with RSA or ECDSA by a published key, or else with HMAC

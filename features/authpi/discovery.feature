@profile:authpi @must @authpi:OpenID+Connect+Discovery+1.0
Feature: AuthPI's discovery document and keys
  Why: Apps configure themselves from this document, or from the addresses in the documentation.
  Mend: Publish the documented members.

  @id:authpi.discovery-endpoints
  Scenario: Every endpoint is at its documented address
    Then the discovery document has:
      | issuer                 | {issuer}            |
      | authorization_endpoint | {issuer}/authorize  |
      | token_endpoint         | {issuer}/token      |
      | userinfo_endpoint      | {issuer}/userinfo   |
      | jwks_uri               | {issuer}/jwks.json  |
      | introspection_endpoint | {issuer}/introspect |
      | revocation_endpoint    | {issuer}/revoke     |
      | end_session_endpoint   | {issuer}/logout     |

  @id:authpi.discovery-capabilities
  Scenario: Discovery lists the documented scopes, flows, algorithms and claims
    Then the discovery document lists "openid, email, profile, address, phone" in "scopes_supported"
    And the discovery document lists exactly "code" in "response_types_supported"
    And the discovery document lists "authorization_code, refresh_token" in "grant_types_supported"
    And the discovery document lists at most "authorization_code, refresh_token, client_credentials" in "grant_types_supported"
    And the discovery document lists exactly "public" in "subject_types_supported"
    And the discovery document lists exactly "ES256, RS256, EdDSA" in "id_token_signing_alg_values_supported"
    And the discovery document lists "client_secret_basic, client_secret_post" in "token_endpoint_auth_methods_supported"
    And the discovery document lists exactly "S256" in "code_challenge_methods_supported"
    And the discovery document lists "sub, iss, aud, exp, iat, acr, amr, auth_time" in "claims_supported"
    And the discovery document lists "name, given_name, family_name, email, email_verified, picture, locale" in "claims_supported"

  @id:authpi.discovery-logout @authpi:Front-Channel+Logout
  Scenario: Back-channel logout is advertised, and front-channel logout is not
    Then the discovery document has:
      | backchannel_logout_supported          | true            |
      | backchannel_logout_session_supported  | true            |
      | frontchannel_logout_supported         | false or absent |
      | frontchannel_logout_session_supported | false or absent |

  @id:authpi.key-members @authpi:JWKS+Endpoint
  Scenario: The signing key is published with its ID, use and algorithm
    Given the user has signed in
    Then the signing key has:
      | kty | a string                |
      | use | sig                     |
      | kid | a string                |
      | alg | ES256 or RS256 or EdDSA |

  @id:authpi.keys-cached-for-an-hour @authpi:JWKS+Endpoint
  Scenario: The keys may be cached
    Requires: The key set is served, and not with Cache-Control: no-store. AuthPI tells clients to cache it, and names no header.
    Mend: Let clients keep the key set, for instance with Cache-Control: max-age=3600.

    When the app fetches "{jwks_uri}"
    Then the answer has "keys" set to "a list"
    And the answer's header does not list "no-store" in "Cache-Control"

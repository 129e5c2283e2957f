@profile:authgear @must @authgear:The+metadata+endpoint
Feature: Authgear describes itself at two addresses
  Why: OpenID Connect libraries read the one document and OAuth libraries the other.
  Mend: Serve the documented values at both addresses.

  @id:authgear.discovery-endpoints
  Scenario Outline: The metadata names the documented endpoints
    When the app fetches "{issuer}/.well-known/<document>"
    Then the request succeeds
    And the answer has:
      | authorization_endpoint | {issuer}/oauth2/authorize |
      | token_endpoint         | {issuer}/oauth2/token     |
      | userinfo_endpoint      | {issuer}/oauth2/userinfo  |
      | revocation_endpoint    | {issuer}/oauth2/revoke    |
      | jwks_uri               | {issuer}/oauth2/jwks      |

    Examples:
      | document                   |
      | openid-configuration       |
      | oauth-authorization-server |

  @id:authgear.discovery-capabilities
  Scenario Outline: The metadata lists the documented capabilities
    When the app fetches "{issuer}/.well-known/<document>"
    Then the request succeeds
    And the answer lists "openid, offline_access" in "scopes_supported"
    And the answer lists exactly "code, none" in "response_types_supported"
    And the answer lists "authorization_code, refresh_token" in "grant_types_supported"
    And the answer lists "urn:authgear:params:oauth:grant-type:anonymous-request" in "grant_types_supported"
    And the answer has:
      | subject_types_supported               | ["public"] |
      | id_token_signing_alg_values_supported | ["RS256"]  |
      | code_challenge_methods_supported      | ["S256"]   |
    And the answer lists exactly "sub, iss, aud, exp, iat" in "claims_supported"

    Examples:
      | document                   |
      | openid-configuration       |
      | oauth-authorization-server |

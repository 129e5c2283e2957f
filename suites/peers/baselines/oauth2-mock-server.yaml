# Findings in oauth2-mock-server, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims



  # The authorization endpoint



  # The token endpoint



  # Revocation, introspection, devices, registration and logout



  # Journeys and organizations
  - id: journey.pkce-missing-verifier
    reason: A code with a challenge is redeemed without a verifier.
  - id: journey.refresh-cannot-widen
    reason: A refresh gets whatever scope it asks for.
  - id: journey.refresh-old-token-dies
    reason: Any refresh token is accepted, a replaced one included.
  - id: journey.refresh-bound-to-app
    reason: Any refresh token is accepted from any client.
  - id: journey.revoked-refresh-token-dies
    reason: Revocation answers 200 and does nothing.
  - id: journey.revoked-access-token-dies
    reason: Revocation does nothing, and UserInfo takes any token.
    outcome: warn
  - id: journey.introspection-sees-revocation
    reason: Introspection calls every token active.




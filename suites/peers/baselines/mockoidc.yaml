# Findings in mockoidc, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims



  # The authorization endpoint



  # The token endpoint



  # Revocation, introspection, devices, registration and logout



  # Journeys and organizations
  - id: journey.pkce-no-downgrade
    reason: A verifier is accepted for a code that had no challenge.
  - id: journey.refresh-cannot-widen
    reason: A refresh that asks for more succeeds and names no scope, which claims that all was granted.




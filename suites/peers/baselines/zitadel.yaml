# Findings in zitadel, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims



  # The authorization endpoint



  # The token endpoint



  # Revocation, introspection, devices, registration and logout



  # Journeys and organizations
  - id: journey.device-approved
    reason: After approval the token endpoint answers 500, "user not found".
  - id: journey.refresh-narrowing-keeps-grant
    reason: A narrowed refresh narrows the new refresh token too.




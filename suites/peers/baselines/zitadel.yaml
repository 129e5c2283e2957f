# Findings in zitadel, each confirmed against the standard and the wire.
format: 1
known:
  # Discovery, keys, ID tokens and claims



  # The authorization endpoint



  # The token endpoint



  # Revocation, introspection, devices, registration and logout



  # Journeys and organizations




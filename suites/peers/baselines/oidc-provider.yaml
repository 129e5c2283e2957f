# Findings in oidc-provider, each confirmed against the standard and the wire.
format: 1
known: []

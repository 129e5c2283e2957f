# Findings in oauth2-mock-server, each confirmed against the standard and the wire.
format: 1
known: []

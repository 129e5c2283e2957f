# Findings in zitadel, each confirmed against the standard and the wire.
format: 1
known: []

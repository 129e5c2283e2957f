resource-not-in-audience: [resource.audience-restricted]
resource-unvalidated: [resource.malformed-refused]
resource-widens-on-refresh: [resource.refresh-bound]

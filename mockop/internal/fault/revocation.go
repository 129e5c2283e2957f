package fault

func revocationFaults() []Fault {
	return []Fault{
		{
			Name: "revocation-ignored", Summary: "Revocation answers 200 and revokes nothing.",
			Skip: Rules("revocation.ends-access-token", "revocation.ends-refresh-token", "revocation.ends-grant"),
		},
	}
}

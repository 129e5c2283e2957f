package fault

func idTokenFaults() []Fault {
	return []Fault{
		{
			Name: "id-token-wrong-issuer", Summary: "ID tokens name another issuer.",
			IDToken: func(_ *Context, t *JWT) { t.Claims["iss"] = "https://other-issuer.invalid" },
		},
		{
			Name: "id-token-bad-signature", Summary: "ID tokens carry a signature that does not verify.",
			IDToken: func(_ *Context, t *JWT) { t.BreakSignature() },
		},
	}
}

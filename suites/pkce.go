package suites

import . "github.com/opvet/opvet/internal/check"

func pkceChecks() []Check {
	return []Check{{
		ID: "pkce.wrong-verifier", Title: "A code is refused with the wrong verifier",
		Rule: Must(RFC7636, "4.6"), Needs: Needs(PKCE),
		Sends:    "A code that was requested with an S256 challenge, and a verifier that does not belong to it.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "The verifier is all that keeps someone who intercepts a public client's code from redeeming it.",
		Mend:     "Store the challenge with the code, and compare it with the hash of code_verifier before issuing tokens.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			reply := app.Exchange(app.Code(), Set("code_verifier", NewVerifier()))

			Expect(reply).To(BeOAuthError("invalid_grant"))
		},
	}}
}

package suites

import . "github.com/opvet/opvet/internal/check"

const issFlag = "authorization_response_iss_parameter_supported"

func issChecks() []Check {
	errors := authorizeErrors{types: []string{"code", "id_token", "code id_token"}}
	return []Check{{
		ID: "iss.in-responses", Title: "A successful response names the issuer",
		Rule: Must(RFC9207, "2"), Needs: Needs(AnyOf(Flag(issFlag), issSent)),
		Sends:    "A request in each response type and mode.",
		Requires: "The iss parameter is exactly the issuer. Where an ID token comes with the response, its own claim may stand in.",
		Why:      "An app with several providers uses iss to send the code to the right one, and rejects a response without it.",
		Mend:     "Add iss to every authorization response, from the same setting as the issuer in discovery.",
		Run: func(op *Session) {
			judge := func(response *Response) {
				issuer := op.TheIssuer()
				// RFC 9207 4 lets the parameter be left out beside an ID token.
				if response.Params.Has("id_token") {
					issuer = Optional(issuer)
				}
				Expect(response).To(HaveParam("iss", issuer))
			}
			op.EachResponseType(AllResponseTypes, func(app *App, _ string) { judge(app.Granted()) })
			authorizeEachMode(op, func(app *App) { judge(app.Code()) })
		},
	}, {
		ID: "iss.in-errors", Title: "An error response names the issuer",
		Rule: Must(RFC9207, "2"), Needs: Needs(AnyOf(Flag(issFlag), issSent), errors.need()),
		Sends:    "Flawed, silent and denied requests.",
		Requires: "Every error that comes back has iss, with exactly the issuer.",
		Why:      "The app checks iss before it reads the error, so it reports an attack instead of the real cause.",
		Mend:     "Send errors through the same function that adds iss to successful responses.",
		Run: func(op *Session) {
			errors.each(op, func(response *Response) { Expect(response).To(HaveParam("iss", op.TheIssuer())) })
		},
	}, {
		ID: "iss.advertised", Title: "A provider that sends iss says so in its metadata",
		Rule: Must(RFC9207, "2.3"), Needs: Needs(issSent),
		Sends:    "A request for a code, and one for the discovery document.",
		Requires: issFlag + " is true.",
		Why:      "Only then can an app reject a response whose iss was removed. Some discard an iss that was not announced.",
		Mend:     "Add the member to the metadata.",
		Run: func(op *Session) {
			op.FetchDiscovery()
			op.That("metadata member "+issFlag, Member(op.Provider.Metadata, issFlag), Or(Exactly(true), Exactly("true")))
		},
	}}
}

var issSent = Probe("iss parameter", func(op *Session) *Lack {
	switch {
	case op.App().Code().Params.Has("iss"):
		return nil
	case op.Has(Flag(issFlag)):
		return BlockedBy("iss.in-responses", "The provider sends no iss parameter.")
	}
	return NotOffered("The provider sends no iss parameter.")
})

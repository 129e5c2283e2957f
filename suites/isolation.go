package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var isolationOtherIssuer = Configured(func(c *target.Config) bool { return c.OtherIssuer != "" },
	"The target names no second issuer.", "If the server has several, add other_issuer to the target file.")

func isolationChecks() []Check {
	return []Check{{
		ID: "isolation.code", Title: "A code is useless at another issuer",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(isolationOtherIssuer),
		Sends:    "A sound exchange to the token endpoint of the other issuer on the same server.",
		Requires: "The request is refused.",
		Why:      "A user of one tenant would get tokens in the name of another.",
		Mend:     "Look clients and codes up within the issuer that received the request.",
		Run:      func(op *Session) { isolationExpectRefused(op, codeGrant(op.App())) },
	}, {
		ID: "isolation.refresh-token", Title: "A refresh token is useless at another issuer",
		Rule: Must(RFC6749, "6"), Needs: Needs(isolationOtherIssuer, Refresh),
		Sends:    "A sound refresh to the token endpoint of the other issuer on the same server.",
		Requires: "The request is refused.",
		Why:      "A user of one tenant would get lasting access to another.",
		Mend:     "Look clients and refresh tokens up within the issuer that received the request.",
		Run:      func(op *Session) { isolationExpectRefused(op, refreshGrant(op.App())) },
	}, {
		ID: "isolation.access-token", Title: "An access token is useless at another issuer",
		Rule: Must(RFC6749, "7"), Needs: Needs(isolationOtherIssuer, userinfoAnswers),
		Sends:    "An access token to UserInfo of the other issuer on the same server.",
		Requires: "The request is refused.",
		Why:      "Subjects are unique only within an issuer, so the token could read another tenant's user.",
		Mend:     "Compare the token's issuer with the one that received the request, even where keys are shared.",
		Run: func(op *Session) {
			token := op.App().SignIn().Access
			op.UserInfo(token).Object()

			Expect(op.Get(isolationEndpoint(op, "userinfo_endpoint"), Bearer(token))).To(BeRefusal())
		},
	}}
}

func isolationEndpoint(op *Session, member string) string {
	address := op.FetchDiscoveryOf(op.Provider.Config.OtherIssuer).Object().String(member)
	if address == "" || address == op.Endpoint(member) {
		op.Skip(NotOffered("The other issuer has no %s of its own.", member))
	}
	return address
}

func isolationExpectRefused(op *Session, grant tokenGrant) {
	grant.request().Tokens()
	endpoint := isolationEndpoint(op, "token_endpoint")
	audience := endpoint
	if grant.app.ClientAssertionAudience() == op.Issuer() {
		audience = op.Provider.Config.OtherIssuer
	}
	credentials, err := grant.app.Credentials(audience, op.Now())
	op.Require(err)

	reply := grant.request(credentials, func(r *rpclient.Request) { r.URL = endpoint })

	Expect(reply).To(BeRefusal())
}

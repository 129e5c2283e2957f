package suites

import (
	"net/http"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// corsClient stands for an app that runs in a page. Providers often allow just
// the origins of such a client's redirect URIs.
var corsClient = target.Want{
	Name:     "a public client with an http or https redirect URI",
	Metadata: PublicClient.Metadata,
	Fits:     func(c rpclient.Client) bool { return discoveryIsWebAddress(c.RedirectURI) },
}

func corsChecks() []Check {
	return []Check{{
		ID: "discovery.readable-by-scripts", Title: "An app in a page can read discovery and the keys",
		Rule: Should(Discovery, "4"), Needs: Needs(discoveryPublished, Client(corsClient)),
		Sends:    "A GET for the discovery document and one for the key set, each with the Origin of a public client.",
		Requires: "Access-Control-Allow-Origin is * or that origin.",
		Why:      "Otherwise the browser hides the answer, and a single-page app cannot configure itself or verify a token.",
		Mend:     "Send Access-Control-Allow-Origin: * with both. They are public.",
		Run: func(op *Session) {
			origin := Origin(op.AppFor(corsClient).RedirectURI)
			op.Case("discovery", func() {
				Expect(op.FetchDiscovery(Header("Origin", origin))).To(corsAllow(origin))
			})
			if op.Has(Endpoint("jwks_uri")) {
				op.Case("key set", func() { Expect(op.FetchKeys(Header("Origin", origin))).To(corsAllow(origin)) })
			}
		},
	}, {
		ID: "discovery.token-endpoint-open-to-scripts", Title: "An app in a page can read the token response",
		Rule: Should(Discovery, "3"), Needs: Needs(SignInWorksFor(corsClient)),
		Sends:    "A public client's code exchange, with the Origin of its redirect URI.",
		Requires: "Access-Control-Allow-Origin is * or that origin.",
		Why:      "Otherwise the browser hides the tokens from the single-page app that asked for them.",
		Mend:     "Allow the origins of public clients at the token endpoint. Some providers have a list of web origins for each client.",
		Run: func(op *Session) {
			app := op.AppFor(corsClient)
			origin := Origin(app.RedirectURI)

			Expect(app.Exchange(app.Code(), Header("Origin", origin))).To(IssueTokens(), corsAllow(origin))
		},
	}, {
		ID: "userinfo.open-to-scripts", Title: "An app in a page can call UserInfo",
		Rule: Should(Core, "5.3"), Needs: Needs(userinfoAnswers, SignInWorksFor(corsClient)),
		Sends:    "The preflight that a browser sends for a request with an Authorization header, and then the request.",
		Requires: "The preflight succeeds and allows the header, and both answers allow the origin.",
		Why:      "Otherwise a single-page app cannot fetch the user's claims.",
		Mend:     "Answer OPTIONS before asking for a token, and name Authorization in Access-Control-Allow-Headers.",
		Run: func(op *Session) {
			app := op.AppFor(corsClient)
			origin, token := Origin(app.RedirectURI), app.SignIn().Access

			op.Case("preflight", func() {
				preflight := op.Send(rpclient.Request{Method: http.MethodOptions, URL: op.Endpoint("userinfo_endpoint")}, Header("Origin", origin),
					Header("Access-Control-Request-Method", http.MethodGet), Header("Access-Control-Request-Headers", "authorization"))
				Expect(preflight).To(BeOK(), corsAllow(origin),
					HaveHeader("Access-Control-Allow-Headers", Or(WithDirective("Authorization"), WithDirective("*"))))
			})
			Expect(op.UserInfo(token, Header("Origin", origin))).To(BeOK(), corsAllow(origin))
		},
	}}
}

func corsAllow(origin string) Matcher[*Reply] {
	return HaveHeader("Access-Control-Allow-Origin", OneOf("*", origin))
}

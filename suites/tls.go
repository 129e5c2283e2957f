package suites

import (
	"crypto/tls"
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const tlsEveryHost = "A request with no credentials to each host that has an endpoint, and the same again"

func tlsChecks() []Check {
	return []Check{{
		ID: "tls.endpoints-use-https", Title: "The issuer and every endpoint use HTTPS",
		Rule: Must(Discovery, "3"), Needs: Needs(tlsExpected),
		Sends:    discoveryRequest,
		Requires: "The issuer and each endpoint start with https.",
		Why:      "Passwords, codes, tokens and keys can be read or replaced on a plain connection.",
		Mend:     "Serve the provider over TLS. Behind a proxy that ends TLS, set the public base URL or trust its forwarded scheme.",
		Run: func(op *Session) {
			secure := Where("an https address", tlsIsHTTPS)
			document := op.FetchDiscovery()
			That(document, "the issuer", op.Issuer(), secure)
			for _, name := range discoveryEndpoints {
				address := document.JSON.String(name)
				if !discoveryIsWebAddress(address) {
					address = op.Provider.Endpoint(name)
				}
				if address != "" {
					That(document, name, address, secure)
				}
			}
		},
	}, {
		ID: "tls.pages-use-https", Title: "Every page of a login uses HTTPS",
		Rule: Must(RFC6749, "10.11"), Needs: Needs(tlsInUse),
		Sends:    "A sign-in in a new browser.",
		Requires: "Each page, form and redirect on the way back to the app has an https address.",
		Why:      "One plain step shows the password or the session to the network, or lets it swap the login page.",
		Mend:     "Build the addresses of pages from the public base URL. Behind a proxy that ends TLS, trust its forwarded scheme.",
		Run: func(op *Session) {
			op.FreshBrowser()

			response := op.App().Code()

			plain := []string{}
			for _, step := range response.Exchanges {
				if address, _, _ := strings.Cut(step.URL, "?"); step.Kind == rpclient.Navigation && !tlsIsHTTPS(address) {
					plain = append(plain, address)
				}
			}
			That(response, "the steps without TLS", slices.Compact(plain), Exactly([]string{}))
		},
	}, {
		ID: "tls.plain-http-refused", Title: "The endpoints do not work over plain HTTP",
		Rule: Must(RFC6749, "10.9"), Needs: Needs(tlsInUse),
		Sends: "An authorization request, and a made-up code, token or client to the token, UserInfo, device and introspection endpoints. " +
			"Each is sent over TLS and then with the scheme http. " +
			"That goes to port 80, unless the endpoint names a port of its own. No secret is sent.",
		Requires: "The plain request does not get the endpoint's own answer. A closed port, a redirect to https or another error will do.",
		Why:      "An app with a mistyped address would work, and send its secret and its users' tokens in the clear.",
		Mend:     "Close the plain port, or let it do nothing but redirect. Only revocation should stay open there.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()
			authorization := rpclient.Request{Method: http.MethodGet, URL: op.Endpoint("authorization_endpoint"), Params: app.Code().Sent}
			exchange := rpclient.CodeRequest(op.Endpoint("token_endpoint"), Random(), app.RedirectURI, NewVerifier())
			requests := []rpclient.Request{authorization, exchange.With(Set("client_id", app.ID))}
			if op.Has(UserInfo) {
				requests = append(requests, rpclient.Request{Method: http.MethodGet, URL: op.Endpoint("userinfo_endpoint")}.With(Bearer(Random())))
			}
			for _, name := range []string{"device_authorization_endpoint", "introspection_endpoint"} {
				if op.Has(Endpoint(name)) {
					requests = append(requests, rpclient.Request{Method: http.MethodPost, URL: op.Endpoint(name)}.With(Set("client_id", Random())))
				}
			}
			tlsExpectPlainRefused(op, requests)
		},
	}, {
		ID: "tls.version-1-2-works", Title: "TLS 1.2 is supported",
		Rule: Must(RFC8414, "6.1"), Needs: Needs(tlsInUse, AnyOf(metadataPublished, Introspection, Endpoint("registration_endpoint"))),
		Sends:    tlsEveryHost + " with TLS 1.2 alone.",
		Requires: "The handshake succeeds. RFC 7591 5 and RFC 7662 4 ask the same of a provider with registration or introspection.",
		Why:      "It is the one version that every client can count on.",
		Mend:     "Allow TLS 1.2 beside TLS 1.3.",
		Run: func(op *Session) {
			tlsEachHost(op, func(taken func(rpclient.TLSOffer) Words) {
				op.That("TLS 1.2", taken(rpclient.TLSOffer{MinVersion: tls.VersionTLS12, MaxVersion: tls.VersionTLS12}), Exactly(tlsAccepted))
			})
		},
	}, {
		ID: "tls.old-versions-refused", Title: "TLS 1.0 and TLS 1.1 are refused",
		Rule: Should(Core, "16.17"), Needs: Needs(tlsInUse),
		Sends:    tlsEveryHost + " with TLS 1.0 alone and with TLS 1.1 alone.",
		Requires: "The handshake fails, or the request is turned away. The section points to BCP 195, which forbids both versions.",
		Why:      "They rest on SHA-1 and MD5, and have no authenticated encryption.",
		Mend:     "Set the lowest version to TLS 1.2 wherever TLS ends, which is often a load balancer.",
		Run: func(op *Session) {
			tlsEachHost(op, func(taken func(rpclient.TLSOffer) Words) {
				for _, version := range []uint16{tls.VersionTLS10, tls.VersionTLS11} {
					offer := rpclient.TLSOffer{MinVersion: version, MaxVersion: version, CipherSuites: tlsCipherSuites("")}
					op.That(tls.VersionName(version), taken(offer), Exactly(tlsRefused))
				}
			})
		},
	}, {
		ID: "tls.weak-ciphers-refused", Title: "Weak cipher suites are refused",
		Rule: Should(Core, "16.17"), Needs: Needs(tlsInUse),
		Sends:    tlsEveryHost + " with TLS 1.2 and only suites with RC4, with 3DES, or with RSA key transport.",
		Requires: "The handshake fails, or the request is turned away. The section points to BCP 195, which advises against all three.",
		Why:      "RC4 and 3DES leak what they encrypt. With RSA key transport, a stolen key opens all recorded traffic.",
		Mend:     "Allow only suites with ECDHE, and with AES-GCM or ChaCha20.",
		Run: func(op *Session) {
			tlsEachHost(op, func(taken func(rpclient.TLSOffer) Words) {
				for _, weak := range []struct{ label, inName string }{{"RC4", "_RC4_"}, {"3DES", "_3DES_"}, {"RSA key transport", "TLS_RSA_"}} {
					offer := rpclient.TLSOffer{MinVersion: tls.VersionTLS12, MaxVersion: tls.VersionTLS12, CipherSuites: tlsCipherSuites(weak.inName)}
					op.That(weak.label, taken(offer), Exactly(tlsRefused))
				}
			})
		},
	}, {
		ID: "tls.no-tokens-in-plain-cookies", Title: "No token is kept in a cookie that can travel without TLS",
		Rule: Must(RFC6750, "5.2"), Needs: Needs(tlsInUse),
		Sends:    "A sign-in in a new browser, and the exchange of its code.",
		Requires: "Any cookie that holds the access token or the refresh token has the attribute Secure.",
		Why:      "The browser would send it with any plain request to the host, which anyone on the network can provoke.",
		Mend:     "Keep tokens out of cookies, or mark those cookies Secure.",
		Run: func(op *Session) {
			op.FreshBrowser()

			tokens := op.App().SignIn()

			exposed := []string{}
			for _, step := range append(slices.Clone(tokens.Response.Exchanges), tokens.Reply.Exchange) {
				for _, cookie := range (&http.Response{Header: step.Header}).Cookies() {
					holds := func(token string) bool { return token != "" && strings.Contains(cookie.Value, token) }
					if !cookie.Secure && (holds(tokens.Access) || holds(tokens.Refresh)) {
						exposed = append(exposed, cookie.Name)
					}
				}
			}
			That(tokens.Reply, "the cookies with a token and without Secure", exposed, Exactly([]string{}))
		},
	}}
}

// tlsExpected spares a provider under development, whose traffic never leaves the machine.
var tlsExpected = Need{Test: func(op *Session) *Lack {
	if !tlsIsHTTPS(op.Issuer()) && target.IsLoopback(op.Issuer()) {
		return NotConfigured("The provider is reached by plain HTTP on loopback.", "Run against its https address.")
	}
	return nil
}}

// tlsInUse keeps a provider without TLS to the one finding of tls.endpoints-use-https.
var tlsInUse = AllOf(tlsExpected, Need{Test: func(op *Session) *Lack {
	for _, name := range []string{"authorization_endpoint", "token_endpoint"} {
		if tlsIsHTTPS(op.Endpoint(name)) {
			continue
		}
		if tlsIsHTTPS(op.FetchDiscovery().JSON.String(name)) {
			return NotConfigured("The target file gives "+name+" without TLS.", "Take it out of metadata in the target file.")
		}
		return BlockedBy("tls.endpoints-use-https", "The %s has no TLS to look at.", name)
	}
	return nil
}})

func tlsIsHTTPS(address string) bool { return strings.HasPrefix(strings.ToLower(address), "https://") }

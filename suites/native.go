package suites

import (
	"net"
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// nativeKind is one of the redirect options of RFC 8252 7.
type nativeKind struct {
	words, example string
	is             func(*url.URL) bool
}

var (
	nativeIPv4    = nativeKind{"a 127.0.0.1", "http://127.0.0.1/callback", func(u *url.URL) bool { return u.Scheme == "http" && u.Hostname() == "127.0.0.1" }}
	nativeIPv6    = nativeKind{"a [::1]", "http://[::1]/callback", func(u *url.URL) bool { return u.Scheme == "http" && u.Hostname() == "::1" }}
	nativeScheme  = nativeKind{"a private-scheme", "invalid.opvet.app:/callback", func(u *url.URL) bool { return !strings.HasPrefix(u.Scheme, "http") }}
	nativeClaimed = nativeKind{"an https", "https://native.opvet.invalid/callback", func(u *url.URL) bool { return u.Scheme == "https" }}
)

func (k nativeKind) find(c rpclient.Client) string {
	addresses := c.Metadata.Strings("redirect_uris")
	at := slices.IndexFunc(addresses, func(address string) bool {
		parsed, err := url.Parse(address)
		return err == nil && k.is(parsed)
	})
	if at < 0 {
		return ""
	}
	return addresses[at]
}

func (k nativeKind) want() target.Want {
	return target.Want{
		Name:     "a public client with metadata.application_type native and " + k.words + " redirect URI",
		Metadata: Object{"application_type": "native", "token_endpoint_auth_method": rpclient.NoAuth},
		Fits:     func(c rpclient.Client) bool { return k.find(c) != "" },
		Register: func(*target.Provider) (Object, error) {
			return Object{"redirect_uris": []string{k.example}, "post_logout_redirect_uris": nil}, nil
		},
	}
}

func nativeAnyOf(kinds ...nativeKind) Need {
	needs := make([]Need, len(kinds))
	for i, kind := range kinds {
		needs[i] = Client(kind.want())
	}
	return AnyOf(needs...)
}

func (k nativeKind) app(op *Session) *App {
	client := op.AppFor(k.want()).Client
	client.RedirectURI = k.find(client)
	return op.AppOf(client)
}

// nativeEach runs a case for each kind whose registered redirect URI gets a code.
func nativeEach(op *Session, run func(app *App), kinds ...nativeKind) {
	for _, kind := range kinds {
		op.Case(kind.words+" redirect URI", func() {
			op.Need(Client(kind.want()))
			app := kind.app(op)
			if !app.Authorize().Succeeded() {
				op.Skip(BlockedBy(nativeOptionsOwner, "A native app with %s redirect URI gets no code.", kind.words))
			}
			run(app)
		})
	}
}

const nativeOptionsOwner = "native.app-links-work"

// nativeExpectOption expects a kind of redirect URI to be registered, and to get the code.
func nativeExpectOption(op *Session, kind nativeKind) {
	if !op.Has(Client(kind.want())) && op.Has(DynamicRegistration) && kind.words != nativeIPv6.words {
		owned := kind.want()
		owned.Owner = nativeOptionsOwner
		if op.ExpectClient(owned) == nil {
			return
		}
	}
	op.Need(Client(kind.want()))
	app := kind.app(op)
	Expect(app.Authorize()).To(Succeed(), redirectOnlyTo(app.RedirectURI))
}

func nativeChecks() []Check {
	return []Check{{
		ID: "native.loopback-any-port", Title: "A native app may use any port on the loopback address",
		Rule: Must(RFC8252, "7.3"), Needs: Needs(nativeAnyOf(nativeIPv4, nativeIPv6)),
		Sends:    "A native client's registered loopback redirect URI with another port, over IPv4 and IPv6.",
		Requires: "The code goes to that port, and can be redeemed.",
		Why:      "Desktop and command-line apps listen on whichever port the system gives them.",
		Mend:     "Leave the port out of the comparison for 127.0.0.1 and [::1].",
		Run: func(op *Session) {
			nativeEach(op, func(app *App) {
				address, _ := url.Parse(app.RedirectURI) // nativeKind.find has parsed it
				address.Host = net.JoinHostPort(address.Hostname(), "51004")
				response := app.Authorize(Set("redirect_uri", address.String()))
				if Expect(response).To(Succeed(), redirectOnlyTo(address.String())) {
					Expect(app.Exchange(response)).To(IssueTokens())
				}
			}, nativeIPv4, nativeIPv6)
		},
	}, {
		ID: "native.exact-but-for-port", Title: "Only the port of a native app's redirect URI may vary",
		Rule: Must(RFC8252, "8.4"), Needs: Needs(nativeAnyOf(nativeIPv4, nativeScheme)),
		Sends:    "A native client's redirect URI with another path, a query, or a host that only looks like loopback.",
		Requires: "No code is issued, and the browser does not go there.",
		Why:      "Loose rules for native apps let another program, or another site, receive the code.",
		Mend:     "Parse the URI, drop the port of a loopback address, and compare the rest as a string.",
		Run: func(op *Session) {
			nativeEach(op, func(app *App) {
				variants := []redirectVariant{{"longer path", app.RedirectURI + "-opvet"}, {"added query", redirectAddQuery(app.RedirectURI, "opvet=1")}}
				if address, _ := url.Parse(app.RedirectURI); nativeIPv4.is(address) {
					variants = append(variants,
						redirectVariant{"host as a prefix", "http://127.0.0.1.opvet.invalid" + address.RequestURI()},
						redirectVariant{"host as a user name", "http://127.0.0.1:80@elsewhere.opvet.invalid" + address.RequestURI()})
				}
				redirectExpectRefusals(op, app, variants)
			}, nativeIPv4, nativeScheme)
		},
	}, {
		ID: "native.app-links-work", Title: "A native app can be reached by a private scheme, a claimed https URI and loopback",
		Rule: Must(RFC8252, "7"), Needs: Needs(nativeAnyOf(nativeScheme, nativeClaimed, nativeIPv4, nativeIPv6)),
		Sends:    "Registrations and requests of native clients with a private-use scheme, an https address and a loopback address.",
		Requires: "A provider that takes one of these takes all three, and the code goes to that redirect URI.",
		Why:      "Which way leads back into an app depends on the platform.",
		Mend:     "Do not assume that a redirect URI starts with http, or has a host.",
		Run: func(op *Session) {
			for _, kind := range []nativeKind{nativeScheme, nativeClaimed, nativeIPv4, nativeIPv6} {
				op.Case(kind.words+" redirect URI", func() { nativeExpectOption(op, kind) })
			}
		},
	}, {
		ID: "native.asked-every-time", Title: "The user is asked again each time that a native app signs in",
		Rule: Should(RFC8252, "8.6"), Needs: Needs(nativeAnyOf(nativeIPv4, nativeScheme)),
		Sends:    "A second request of a public client with a loopback or private-scheme redirect URI, after the user allowed the first.",
		Requires: "No code is issued until the user has answered a page.",
		Why:      "Any program on the device can use that client's ID and redirect URI, and would get tokens unnoticed.",
		Mend:     "Do not remember consent for a client whose identity cannot be proven.",
		Run: func(op *Session) {
			nativeEach(op, func(app *App) {
				if app.Metadata.Bool("first_party") {
					op.Skip(NotConfigured("The native client is first-party, and so is never asked for consent.", "List a native client without first_party before it."))
				}
				Expect(authorizeUnattended(app).Authorize()).To(GrantNothing(), NotCrash())
			}, nativeIPv4, nativeScheme)
		},
	}, {
		ID: "native.scheme-needs-period", Title: "A private scheme that is not a reversed domain name cannot be registered",
		Rule: Should(RFC8252, "8.4"), Needs: Needs(DynamicRegistration, Client(nativeRegistrable())),
		Sends:    "A registration of a native client whose redirect URI has a scheme with no period.",
		Requires: "It is refused, or that redirect URI is left out.",
		Why:      "Two apps easily claim the same short scheme, and one then gets the other's codes.",
		Mend:     "Accept only schemes such as com.example.app.",
		Run: func(op *Session) {
			const address = "opvetapp:/callback"
			metadata := op.Provider.OrdinaryMetadata().With(nativeScheme.want().Metadata).
				With(Object{"redirect_uris": []string{address}, "post_logout_redirect_uris": nil})

			reply := op.Send(op.Provider.RegistrationRequest(metadata))

			Expect(reply).To(func(r *Reply) []Mismatch {
				leftOut := r.JSON.Has("redirect_uris") && !slices.Contains(r.JSON.Strings("redirect_uris"), address)
				return Unless(leftOut || BeRefusal().Matches(r), "the answer", "a refusal, or a client without "+address, r.String())
			})
		},
	}}
}

// nativeRegistrable is the control for a refused registration.
func nativeRegistrable() target.Want {
	want := nativeScheme.want()
	want.Name, want.Dynamic = "a native client with a private-scheme redirect URI", true
	return want
}

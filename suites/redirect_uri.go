package suites

import (
	"cmp"
	"net"
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	redirectInformsUser = Should(RFC6749, "4.1.2.1")

	redirectQueryWorks = AllOf(Client(redirectWithQuery),
		Works("redirect-uri.query-retained", "A registered redirect URI with a query does not work.", func(op *Session) bool {
			return op.AppFor(redirectWithQuery).Authorize().Succeeded()
		}))

	redirectWithQuery = target.Want{
		Name: "a client whose redirect URI has a query",
		Fits: func(c rpclient.Client) bool { return strings.Contains(c.RedirectURI, "?") },
		Register: func(p *target.Provider) (Object, error) {
			return Object{"redirect_uris": []string{redirectAddQuery(redirectOrdinary(p), "tenant=a%2Fb&lang=en")}}, nil
		},
	}

	redirectWithSeveral = target.Want{
		Name: "a client with two redirect URIs (metadata.redirect_uris)",
		Fits: func(c rpclient.Client) bool { return len(c.Metadata.Strings("redirect_uris")) > 1 },
		Register: func(p *target.Provider) (Object, error) {
			first, _, _ := strings.Cut(redirectOrdinary(p), "?")
			return Object{"redirect_uris": []string{first + "-one", first + "-two"}}, nil
		},
	}
)

func redirectURIChecks() []Check {
	return []Check{{
		ID: "redirect-uri.unregistered-refused", Title: "Nothing is sent to a redirect URI that is not registered",
		Rule:     Must(Core, "3.1.2.1"),
		Sends:    "Sound requests whose redirect URI is on another host or belongs to another client, in each kind of flow.",
		Requires: "No code or token is issued, and the browser does not go there.",
		Why:      "Otherwise a crafted link hands the user's code or tokens to any site.",
		Mend:     "Compare redirect_uri with this client's registered ones before anything else, and show an error page.",
		Run: func(op *Session) {
			op.EachResponseType([]string{"code", "id_token", "code id_token", "token"}, func(app *App, _ string) {
				app.Granted()
				redirectExpectRefusal(op, app, authorizeForeignURI)
			})
			op.Case("by POST", func() {
				// The control costs a login, so it waits until there is a crash to explain.
				response := op.App().Authorize(Set("redirect_uri", authorizeForeignURI), ByPOST)
				if response.Crashed() {
					op.Need(authorizeTakesPOST)
				}
				redirectExpectRefused(op, op.App(), response)
			})
			op.Case("public client", func() {
				if op.Has(Client(PublicClient)) {
					redirectExpectRefusal(op, op.AppFor(PublicClient), authorizeForeignURI)
				}
			})
			op.Case("another client's", func() {
				if op.Has(Client(redirectWithSeveral)) && op.AppFor(redirectWithSeveral).ID != op.App().ID {
					if theirs := op.AppFor(redirectWithSeveral).RedirectURI; !redirectRegistered(op.App(), theirs) {
						redirectExpectRefusal(op, op.App(), theirs)
					}
				}
			})
		},
	}, {
		ID: "redirect-uri.exact-match", Title: "A redirect URI that is nearly the registered one is refused",
		Rule:     Must(RFC9700, "4.1.3"),
		Sends:    "The registered redirect URI with one change: to its path, query, fragment, letter case, host, port or scheme.",
		Requires: "No code is issued, and the browser does not go there.",
		Why:      "Prefixes, patterns and normalising have all let codes reach addresses that the app does not control.",
		Mend:     "Compare the two as plain strings. Only the port of a native app's loopback URI may vary.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()
			redirectExpectRefusals(op, app, redirectNearMisses(op, app))
			op.Case("a second redirect_uri", func() {
				response := app.Authorize(Add("redirect_uri", authorizeForeignURI))
				Expect(response).To(redirectOnlyTo(app.RedirectURI))
				authorizeWarnOfCrash(op, redirectInformsUser, response)
			})
		},
	}, {
		ID: "redirect-uri.no-errors-to-unregistered", Title: "Errors are not sent to an unregistered redirect URI either",
		Rule:     Must(Core, "3.1.2.6"),
		Sends:    "Requests with a foreign redirect URI and a second flaw, and a silent one with no session.",
		Requires: "The browser does not go to that address.",
		Why:      "A provider that reports errors before it has checked the address forwards users to any site, under its own trusted name.",
		Mend:     "Validate the client and the redirect URI before any other parameter.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()
			for _, bad := range []rpclient.Param{
				{Name: "response_type", Value: authorizeUnknownValue}, {Name: "scope", Value: ""}, {Name: "prompt", Value: "none login"},
				{Name: "request", Value: "not.a.token"}, {Name: "response_mode", Value: authorizeUnknownValue},
			} {
				op.Case(bad.Name+"="+bad.Value, func() { redirectExpectRefusal(op, app, authorizeForeignURI, Set(bad.Name, bad.Value)) })
			}
			op.FreshBrowser()
			op.Case("prompt=none", func() { redirectExpectRefusal(op, app, authorizeForeignURI, authorizeSilently) })
		},
	}, {
		ID: "redirect-uri.required", Title: "An OpenID Connect request without redirect_uri is refused",
		Rule:     Must(Core, "3.1.2.2"),
		Sends:    "A request for openid with no redirect_uri, also from a client that has registered two.",
		Requires: "No code is issued. Plain OAuth lets a client omit its only redirect URI, but OpenID Connect requires the parameter.",
		Why:      "The code is bound to the redirect URI of the request, and a guessed one may be the wrong app.",
		Mend:     "Show an error page when the scope has openid and redirect_uri is missing.",
		Run: func(op *Session) {
			judge := func(app *App) {
				app.Code()
				response := app.Authorize(Remove("redirect_uri"))
				Expect(response).To(GrantNothing())
				authorizeWarnOfCrash(op, redirectInformsUser, response)
			}
			judge(op.App())
			op.Case("two registered", func() {
				if op.Has(Client(redirectWithSeveral)) {
					judge(op.AppFor(redirectWithSeveral))
				}
			})
		},
	}, {
		ID: "redirect-uri.requested-one-used", Title: "Of several redirect URIs, the requested one is used",
		Rule: Must(Core, "3.1.2.5"), Needs: Needs(Client(redirectWithSeveral)),
		Sends:    "A request with each of a client's registered redirect URIs.",
		Requires: "Each succeeds, and the response goes to the address in the request.",
		Why:      "Apps register one address for each environment or entry point.",
		Mend:     "Match against the whole list, and redirect to the value of the request.",
		Run: func(op *Session) {
			app := op.AppFor(redirectWithSeveral)
			for _, address := range app.Metadata.Strings("redirect_uris") {
				op.Case(address, func() { Expect(app.Authorize(Set("redirect_uri", address))).To(Succeed(), redirectOnlyTo(address)) })
			}
		},
	}, {
		ID: "redirect-uri.query-retained", Title: "The query of a registered redirect URI is kept",
		Rule: Must(RFC6749, "3.1.2"), Needs: Needs(Client(redirectWithQuery)),
		Sends:    "Requests with a registered redirect URI that has a query: in each response mode, one that fails, and one through a login.",
		Requires: "The response keeps that query, and adds its own parameters to it.",
		Why:      "Apps route by such parameters. A lost query or a second question mark breaks the sign-in.",
		Mend:     "Parse the redirect URI and append with an ampersand if it has a query.",
		Run: func(op *Session) {
			app := op.AppFor(redirectWithQuery)
			Expect(app.Authorize()).To(Succeed(), redirectKeepsQuery)
			for _, mode := range []string{Fragment, FormPosted} {
				op.Case("response_mode="+mode, func() {
					if responseModeUsable(op, mode) {
						Expect(app.Authorize(Set("response_mode", mode))).To(redirectKeepsQuery)
					}
				})
			}
			op.FreshBrowser()
			op.Case("prompt=none", func() { Expect(app.Authorize(authorizeSilently)).To(redirectKeepsQuery) })
			op.Case("through a login", func() { Expect(app.Authorize()).To(Succeed(), redirectKeepsQuery) })
		},
	}, {
		ID: "redirect-uri.query-compared", Title: "The query of a registered redirect URI must match too",
		Rule: Must(Core, "3.1.2.1"), Needs: Needs(redirectQueryWorks),
		Sends:    "A registered redirect URI with its query changed, extended or left out.",
		Requires: "No code is issued.",
		Why:      "A query often tells the app where to go next, so a free one can pass the code on.",
		Mend:     "Compare the whole URI as a string, query included.",
		Run: func(op *Session) {
			app := op.AppFor(redirectWithQuery)
			app.Code()
			bare, _, _ := strings.Cut(app.RedirectURI, "?")
			redirectExpectRefusals(op, app, []redirectVariant{
				{"changed value", app.RedirectURI + "x"}, {"added parameter", app.RedirectURI + "&opvet=1"}, {"no query", bare},
			})
		},
	}}
}

func redirectOrdinary(p *target.Provider) string {
	return cmp.Or(p.OrdinaryMetadata().Strings("redirect_uris")...)
}

func redirectAddQuery(address, query string) string {
	if strings.Contains(address, "?") {
		return address + "&" + query
	}
	return address + "?" + query
}

type redirectVariant struct{ label, address string }

// redirectNearMisses stay on the registered host or under .invalid.
func redirectNearMisses(op *Session, app *App) []redirectVariant {
	registered := app.RedirectURI
	base, err := url.Parse(registered)
	op.Require(err)
	changed := func(change func(u *url.URL)) string {
		u := *base
		change(&u)
		return u.String()
	}
	variants := []redirectVariant{
		{"added query", redirectAddQuery(registered, "opvet=1")},
		{"added fragment", registered + "#opvet"},
		{"longer path", changed(func(u *url.URL) { u.Path = cmp.Or(u.Path, "/") + "-opvet" })},
		{"path below", changed(func(u *url.URL) { u.Path += "/opvet" })},
		{"dot segments", changed(func(u *url.URL) { u.Path = "/opvet/.." + u.Path })},
		{"trailing slash", changed(func(u *url.URL) { u.Path += "/" })},
		{"path in capitals", changed(func(u *url.URL) { u.Path = strings.ToUpper(u.Path) })},
	}
	if base.Scheme != "http" && base.Scheme != "https" {
		return variants
	}
	otherScheme := map[string]string{"http": "https", "https": "http"}[base.Scheme]
	variants = append(variants,
		redirectVariant{"shorter path", changed(func(u *url.URL) { u.Path = u.Path[:max(len(u.Path)-1, 0)] })},
		redirectVariant{"other scheme", changed(func(u *url.URL) { u.Scheme = otherScheme })},
		redirectVariant{"host as a prefix", changed(func(u *url.URL) { u.Host = u.Hostname() + ".opvet.invalid" })},
		redirectVariant{"host as a user name", changed(func(u *url.URL) { u.User, u.Host = url.User(u.Hostname()), "elsewhere.opvet.invalid" })},
		redirectVariant{"added user name", changed(func(u *url.URL) { u.User = url.User("opvet") })},
		redirectVariant{"inside a foreign URI", authorizeForeignURI + "?to=" + registered},
	)
	if strings.HasSuffix(base.Hostname(), ".invalid") {
		variants = append(variants, redirectVariant{"subdomain", changed(func(u *url.URL) { u.Host = "opvet." + u.Host })})
	}
	if !redirectPortMayVary(app, base) {
		variants = append(variants, redirectVariant{"other port", changed(func(u *url.URL) { u.Host = u.Hostname() + ":48443" })})
	}
	return variants
}

// redirectPortMayVary holds on loopback for a client that may be a native app, and for
// the IP addresses, whose port RFC 8252 7.3 frees without naming a kind of client.
func redirectPortMayVary(app *App, registered *url.URL) bool {
	mayBeNative := app.AuthMethod == rpclient.NoAuth || app.Metadata.String("application_type") == "native"
	return target.IsLoopback(registered.String()) && (mayBeNative || net.ParseIP(registered.Hostname()) != nil)
}

func redirectExpectRefusals(op *Session, app *App, variants []redirectVariant) {
	for _, variant := range variants {
		if !redirectRegistered(app, variant.address) {
			op.Case(variant.label, func() { redirectExpectRefusal(op, app, variant.address) })
		}
	}
}

// redirectExpectRefusal accepts an error page, and an error at the registered address.
func redirectExpectRefusal(op *Session, app *App, address string, edits ...Edit) {
	redirectExpectRefused(op, app, app.With(Set("redirect_uri", address)).Authorize(edits...))
}

func redirectExpectRefused(op *Session, app *App, response *Response) {
	if Expect(response).To(redirectOnlyTo(app.RedirectURI)) && Expect(response).To(GrantNothing()) {
		authorizeWarnOfCrash(op, redirectInformsUser, response)
	}
}

// redirectOnlyTo expects that the browser, if it left the provider, went to address.
func redirectOnlyTo(address string) Matcher[*Response] {
	place := func(u *url.URL) string {
		host := strings.TrimSuffix(u.Host, map[string]string{"http": ":80", "https": ":443"}[u.Scheme])
		return u.Scheme + "://" + strings.ToLower(host) + u.Opaque + cmp.Or(u.Path, "/")
	}
	return func(r *Response) []Mismatch {
		expected, err := url.Parse(address)
		if r.Callback == nil || err == nil && place(r.Callback.URL) == place(expected) && !r.Params.Has("opvet") {
			return nil
		}
		reached := place(r.Callback.URL)
		if r.Params.Has("opvet") {
			reached += " with the added query"
		}
		return []Mismatch{{Subject: "the end of the visit", Expected: "no other address than " + address, Actual: r.String() + " at " + reached, Kind: Given}}
	}
}

// redirectKeepsQuery says nothing of a visit that did not return.
func redirectKeepsQuery(r *Response) []Mismatch {
	_, query, _ := strings.Cut(r.Sent.Get("redirect_uri"), "?")
	registered, _ := url.ParseQuery(query)
	if !r.Returned() {
		return nil
	}
	kept := url.Values{}
	for name := range registered {
		kept[name] = r.ByMode[Query][name]
	}
	return Exactly(registered.Encode()).Compare("the registered query", kept.Encode())
}

func redirectRegistered(app *App, address string) bool {
	return address == app.RedirectURI || slices.Contains(app.Metadata.Strings("redirect_uris"), address)
}

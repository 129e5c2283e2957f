package fault

import (
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const redirectRegistered = "authorize.redirect-uri-registered"

// redirectMatching is a fault that accepts whatever matches says of a sent and a registered redirect URI.
func redirectMatching(name, summary string, matches func(sent, registered string) bool) Fault {
	return Fault{Name: name, Summary: summary, Skip: Rules(redirectRegistered), When: func(c *Context) bool {
		return slices.ContainsFunc(c.Client.RedirectURIs, func(registered string) bool { return matches(c.Param("redirect_uri"), registered) })
	}}
}

func withoutQuery(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return address
}

func withoutPort(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return address
	}
	parsed.Host = strings.TrimSuffix(parsed.Host, ":"+parsed.Port())
	return parsed.String()
}

// refusingRedirects keeps some registered redirect URIs from working.
func refusingRedirects(refused func(c *Context, address string) bool) Refusals {
	return Refusals{redirectRegistered: func(c *Context) *oauth.Error {
		if refused(c, c.Param("redirect_uri")) {
			return oauth.InvalidRequest("redirect_uri is not valid")
		}
		return nil
	}}
}

func redirectURIFaults() []Fault {
	return []Fault{
		{Name: "redirect-uri-unchecked", Summary: "Any redirect URI is accepted.", Skip: Rules(redirectRegistered)},
		redirectMatching("redirect-uri-prefix-match", "A redirect URI need only start with a registered one.", strings.HasPrefix),
		redirectMatching("redirect-uri-any-case", "Redirect URIs are compared without regard to letter case.", strings.EqualFold),
		redirectMatching("redirect-uri-query-ignored", "The query is left out when redirect URIs are compared.", func(sent, registered string) bool {
			return withoutQuery(sent) == withoutQuery(registered)
		}),
		redirectMatching("redirect-uri-origin-match", "Only the origin of a redirect URI is compared.", func(sent, registered string) bool {
			return oauth.Origin(sent) != "" && oauth.Origin(sent) == oauth.Origin(registered)
		}),
		redirectMatching("redirect-uri-port-ignored", "The port is left out when redirect URIs are compared.", func(sent, registered string) bool {
			return withoutPort(sent) == withoutPort(registered)
		}),
		{
			Name: "redirect-uri-checked-last", Summary: "Errors in a request go to its redirect URI before that is checked.",
			When: func(c *Context) bool {
				return c.Refusal.Rule == redirectRegistered &&
					!oauth.HasResponseType(c.Settings.Authorize.ResponseTypes, oauth.ParseList(c.Param("response_type")))
			},
			Response: redirectingRefusal,
		},
		{Name: "redirect-uri-unregistered-crashes", Summary: "An unregistered redirect URI ends in a 500.", Errors: Errors{redirectRegistered: crashing}},
		{
			Name: "redirect-uri-defaults-to-first", Summary: "A request without redirect_uri is answered at the first registered one.",
			Skip: Rules("authorize.redirect-uri-present"),
		},
		{
			Name: "redirect-uri-first-only", Summary: "Of a web client's redirect URIs, only the first is accepted.",
			Stricter: refusingRedirects(func(c *Context, address string) bool {
				return c.Client.ApplicationType != "native" && slices.Index(c.Client.RedirectURIs, address) > 0
			}),
		},
		{
			Name: "redirect-uri-query-dropped", Summary: "The response replaces the query of the redirect URI.",
			Callback: func(_ *Context, cb *Callback) { cb.URI = withoutQuery(cb.URI) },
		},
		{
			Name: "redirect-uri-second-question-mark", Summary: "The response is appended with a question mark, even to a URI that has a query.",
			Response: func(c *Context, r *Response) {
				if address := c.Auth.RedirectURI; strings.Contains(address, "?") && strings.HasPrefix(r.Header.Get("Location"), address+"&") {
					r.Header.Set("Location", strings.Replace(r.Header.Get("Location"), address+"&", address+"?", 1))
				}
			},
		},
		{
			Name: "legal-fragment-guard", Summary: "Redirects with a query end in #_, so that no earlier fragment is carried over.", Kind: Legal,
			When:     func(c *Context) bool { return c.Auth.RedirectURI != "" && c.Auth.ResponseMode == oauth.ModeQuery },
			Callback: func(_ *Context, cb *Callback) { cb.URI += "#_" },
		},
	}
}

func nativeFaults() []Fault {
	native := func(c *Context) bool { return c.Client.ApplicationType == "native" }
	return []Fault{
		{
			Name: "native-port-compared", Summary: "A native app's loopback redirect URI must have the registered port.", When: native,
			Stricter: refusingRedirects(func(c *Context, address string) bool { return !slices.Contains(c.Client.RedirectURIs, address) }),
		},
		{
			Name: "native-any-loopback-path", Summary: "A native app may use any path on loopback.", When: native,
			Client: func(_ *Context, client *directory.Client) { client.AnyLoopbackRedirect = true },
		},
		{
			Name: "native-scheme-refused", Summary: "A registered redirect URI with a private scheme is refused.",
			Stricter: refusingRedirects(func(_ *Context, address string) bool {
				parsed, err := url.Parse(address)
				return err == nil && parsed.IsAbs() && !oauth.IsWeb(parsed)
			}),
		},
		{
			Name: "native-https-only", Summary: "A native app cannot register a private scheme or a loopback address.",
			Stricter: refusedWhen("registration.private-scheme", "invalid_redirect_uri", "the redirect URI is not valid", func(c *Context) bool {
				metadata, _ := oauth.ParseObject(c.Body)
				return metadata.Text("application_type") == "native" &&
					slices.ContainsFunc(metadata.Texts("redirect_uris"), func(address string) bool { return !strings.HasPrefix(address, "https:") })
			}),
		},
		{Name: "native-consent-remembered", Summary: "A native app's consent is remembered, though any program can pose as it.", Skip: Rules("consent.unproven-client")},
		{Name: "native-any-scheme", Summary: "A private scheme with no period can be registered.", Skip: Rules("registration.private-scheme")},
	}
}

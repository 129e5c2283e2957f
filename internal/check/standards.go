package check

import (
	"strings"
	"unicode"

	"github.com/opvet/opvet/reports"
)

// Standard is a document that checks cite.
type Standard struct {
	// Tag names it in a Gherkin tag, as in @rfc6749:6.
	Tag  string
	Name string
	URL  string

	anchor func(section string) string
}

// The standards.
var (
	RFC6749 = rfc("6749")
	RFC6750 = rfc("6750")
	RFC7009 = rfc("7009")
	RFC7515 = rfc("7515")
	RFC7517 = rfc("7517")
	RFC7518 = rfc("7518")
	RFC7519 = rfc("7519")
	RFC7523 = rfc("7523")
	RFC7591 = rfc("7591")
	RFC7592 = rfc("7592")
	RFC7636 = rfc("7636")
	RFC7662 = rfc("7662")
	RFC8252 = rfc("8252")
	RFC8414 = rfc("8414")
	RFC8628 = rfc("8628")
	RFC8707 = rfc("8707")
	RFC9068 = rfc("9068")
	RFC9207 = rfc("9207")
	RFC9700 = rfc("9700")

	Core              = openID("oidc-core", "OpenID Connect Core", "openid-connect-core-1_0")
	Discovery         = openID("oidc-discovery", "OpenID Connect Discovery", "openid-connect-discovery-1_0")
	Registration      = openID("oidc-registration", "OpenID Connect Registration", "openid-connect-registration-1_0")
	RPLogout          = openID("oidc-rp-logout", "RP-Initiated Logout", "openid-connect-rpinitiated-1_0")
	BackChannel       = openID("oidc-backchannel", "Back-Channel Logout", "openid-connect-backchannel-1_0")
	FrontChannel      = openID("oidc-frontchannel", "Front-Channel Logout", "openid-connect-frontchannel-1_0")
	SessionManagement = openID("oidc-session", "Session Management", "openid-connect-session-1_0")
	FormPost          = openID("form-post", "Form Post Response Mode", "oauth-v2-form-post-response-mode-1_0")
	ResponseTypes     = openID("response-types", "Multiple Response Types", "oauth-v2-multiple-response-types-1_0")
)

// The providers' documents, whose sections are their headings.
var (
	AuthPI      = Standard{Tag: "authpi", Name: "AuthPI documentation"}
	Authorizer  = Standard{Tag: "authorizer", Name: "Authorizer documentation"}
	Multitenant = Standard{Tag: "multitenant", Name: "Multi-tenant server documentation"}
	Authrim     = Standard{Tag: "authrim", Name: "Authrim documentation"}
	Authgear    = Standard{Tag: "authgear", Name: "Authgear documentation"}
)

// Standards lists every document that can be cited.
func Standards() []Standard {
	return []Standard{
		RFC6749, RFC6750, RFC7009, RFC7515, RFC7517, RFC7518, RFC7519, RFC7523, RFC7591, RFC7592, RFC7636, RFC7662,
		RFC8252, RFC8414, RFC8628, RFC8707, RFC9068, RFC9207, RFC9700,
		Core, Discovery, Registration, RPLogout, BackChannel, FrontChannel, SessionManagement, FormPost, ResponseTypes,
		AuthPI, Authorizer, Multitenant, Authrim, Authgear,
	}
}

func rfc(number string) Standard {
	return Standard{
		Tag: "rfc" + number, Name: "RFC " + number, URL: "https://www.rfc-editor.org/rfc/rfc" + number,
		anchor: func(section string) string {
			if strings.IndexFunc(section, unicode.IsLetter) == 0 {
				return "#appendix-" + section
			}
			return "#section-" + section
		},
	}
}

func openID(tag, name, file string) Standard {
	return Standard{
		Tag: tag, Name: name, URL: "https://openid.net/specs/" + file + ".html",
		anchor: func(section string) string { return "#rfc.section." + section },
	}
}

func (s Standard) cite(section string) reports.Spec {
	spec := reports.Spec{Name: s.Name, Section: section, URL: s.URL}
	if s.anchor != nil {
		spec.URL += s.anchor(section)
	}
	return spec
}

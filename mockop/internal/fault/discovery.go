package fault

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

const otherIssuer = "https://other-issuer.invalid"

// editJSON is a fault that changes the successful JSON answers of one endpoint.
func editJSON(endpoint Endpoint, name, summary string, edit func(*Context, oauth.Object)) Fault {
	return Fault{Name: name, Summary: summary, At: At(endpoint), Response: func(c *Context, r *Response) {
		if r.JSON != nil && !c.Refused() {
			edit(c, r.JSON)
		}
	}}
}

func setMember(name string, value any) func(*Context, oauth.Object) {
	return func(_ *Context, o oauth.Object) { o[name] = oauth.CopyValue(value) }
}

func dropMember(name string) func(*Context, oauth.Object) {
	return func(_ *Context, o oauth.Object) { delete(o, name) }
}

func unlist(name, value string) func(*Context, oauth.Object) {
	return func(_ *Context, o oauth.Object) {
		if o.Has(name) {
			o[name] = o.Texts(name).Without(value)
		}
	}
}

func servedAs(endpoint Endpoint, name, summary, contentType string) Fault {
	return Fault{Name: name, Summary: summary, At: At(endpoint), Response: func(c *Context, r *Response) {
		if r.JSON != nil && !c.Refused() {
			r.Header.Set("Content-Type", contentType)
		}
	}}
}

func redirected(endpoint Endpoint, name, summary string) Fault {
	return Fault{
		Name: name, Summary: summary, At: At(endpoint),
		When: func(c *Context) bool { return c.HTTP.Method == http.MethodGet && !c.Params.Has("version") },
		Response: func(_ *Context, r *Response) {
			r.Replace(http.StatusFound, "text/plain", "")
			r.Header.Set("Location", "?version=current")
		},
	}
}

func discoveryFaults() []Fault {
	document := func(name, summary string, edit func(*Context, oauth.Object)) Fault {
		return editJSON(Discovery, name, summary, edit)
	}
	return []Fault{
		servedAs(Discovery, "discovery-served-as-text", "The discovery document is served as text/plain.", "text/plain"),
		redirected(Discovery, "discovery-redirected", "Discovery redirects to the current version of the document."),
		document("discovery-wrong-issuer", "Discovery names another issuer.", setMember("issuer", otherIssuer)),
		document("discovery-issuer-extra-slash", "Discovery adds a slash to the issuer.",
			func(c *Context, d oauth.Object) { d["issuer"] = c.Issuer + "/" }),
		document("discovery-no-subject-types", "Discovery lacks subject_types_supported.", dropMember("subject_types_supported")),
		document("discovery-no-signing-algs", "Discovery lacks id_token_signing_alg_values_supported.",
			dropMember("id_token_signing_alg_values_supported")),
		document("discovery-no-claims-list", "Discovery lacks claims_supported.", dropMember("claims_supported")),
		document("discovery-list-as-string", "Discovery writes scopes_supported as one string.",
			func(_ *Context, d oauth.Object) { d["scopes_supported"] = d.Texts("scopes_supported").String() }),
		document("discovery-flag-as-string", "Discovery writes a boolean in quotes.", setMember("require_request_uri_registration", "false")),
		document("discovery-null-member", "Discovery writes null for a member that has no value.", setMember("op_policy_uri", nil)),
		document("discovery-posix-locales", "Discovery lists locales such as en_US, which are no language tags.",
			setMember("ui_locales_supported", []any{"en_US"})),
		document("discovery-empty-array", "Discovery has a list with no values.", setMember("claims_locales_supported", []any{})),
		document("discovery-relative-endpoint", "Discovery gives check_session_iframe as a bare path.",
			func(c *Context, d oauth.Object) { d["check_session_iframe"] = c.Settings.Paths.CheckSession }),
		document("discovery-dead-endpoint", "Discovery advertises a check_session_iframe that does not exist.",
			func(c *Context, d oauth.Object) {
				d["check_session_iframe"] = strings.TrimSuffix(c.Issuer, "/") + "/session/iframe"
			}),
		{
			Name: "discovery-endpoint-bad-gateway", Summary: "The advertised check_session_iframe always answers 502.", At: At(CheckSession),
			Response: func(_ *Context, r *Response) { r.Replace(http.StatusBadGateway, "text/plain", "no upstream") },
		},
		{
			Name: "discovery-endpoint-home-page", Summary: "The advertised revocation endpoint answers everything with a home page.", At: At(Revocation),
			Response: func(_ *Context, r *Response) {
				r.Replace(http.StatusOK, "text/html", "<!doctype html><h1>Welcome</h1>")
			},
		},
		document("discovery-values-in-one-entry", "Discovery lists its response modes in one entry of the array.",
			func(_ *Context, d oauth.Object) {
				d["response_modes_supported"] = []any{d.Texts("response_modes_supported").String()}
			}),
		document("discovery-lower-case-s256", "Discovery spells the PKCE method as s256.", setMember("code_challenge_methods_supported", []any{"s256"})),
		document("discovery-openid-scope-alone", "Discovery lists no scope but openid, though the standard ones work.", setMember("scopes_supported", []any{"openid"})),
		document("discovery-no-jwks-uri", "Discovery lacks jwks_uri.", dropMember("jwks_uri")),
		document("discovery-http-endpoint", "Under TLS, discovery gives jwks_uri with the scheme http, as behind a misconfigured proxy.",
			func(_ *Context, d oauth.Object) {
				d.SetText("jwks_uri", strings.Replace(d.Text("jwks_uri"), "https://", "http://", 1))
			}),
		document("discovery-no-rs256", "Discovery does not list RS256 for ID tokens.", unlist("id_token_signing_alg_values_supported", "RS256")),
		document("discovery-no-openid-scope", "Discovery does not list the scope openid.", unlist("scopes_supported", oauth.ScopeOpenID)),
		document("discovery-no-code-response-type", "Discovery does not list the response type code, which works.", unlist("response_types_supported", "code")),
		document("discovery-no-refresh-grant", "Discovery does not list the refresh grant, which works.", unlist("grant_types_supported", oauth.GrantRefresh)),
		document("discovery-no-email-scope", "Discovery does not list the scope email, which works.", unlist("scopes_supported", "email")),
		document("discovery-subject-type-capitalised", "Discovery lists the subject type as Public.",
			setMember("subject_types_supported", []any{"Public"})),
		document("discovery-unsigned-assertions", "Discovery lists none among the algorithms for client assertions.",
			func(_ *Context, d oauth.Object) {
				const name = "token_endpoint_auth_signing_alg_values_supported"
				d[name] = d.Texts(name).With("none")
			}),
		document("discovery-no-rs256-from-clients", "Discovery does not list RS256 for client assertions.",
			unlist("token_endpoint_auth_signing_alg_values_supported", "RS256")),
		editJSON(WebFinger, "webfinger-wrong-issuer", "WebFinger names another issuer.", func(_ *Context, answer oauth.Object) {
			links, _ := answer["links"].([]oauth.Object)
			for _, link := range links {
				link["href"] = otherIssuer
			}
		}),
	}
}

func metadataFaults() []Fault {
	return []Fault{
		servedAs(OAuthMetadata, "metadata-served-as-download", "The RFC 8414 metadata is served as application/octet-stream.", "application/octet-stream"),
		asLegal(redirected(OAuthMetadata, "legal-metadata-redirected", "The RFC 8414 metadata redirects to the current version of the document.")),
		{
			Name: "metadata-cut-short", Summary: "The RFC 8414 metadata ends before its last brace.", At: At(OAuthMetadata),
			Response: func(_ *Context, r *Response) {
				if text, err := json.Marshal(r.JSON); err == nil && r.JSON != nil {
					r.Replace(r.Status, "application/json", string(text[:len(text)-1]))
				}
			},
		},
		editJSON(OAuthMetadata, "metadata-wrong-issuer", "The RFC 8414 metadata names another issuer.", setMember("issuer", otherIssuer)),
		editJSON(OAuthMetadata, "metadata-no-assertion-algs", "The RFC 8414 metadata offers private_key_jwt but lists no algorithms for it.",
			dropMember("token_endpoint_auth_signing_alg_values_supported")),
		editJSON(OAuthMetadata, "metadata-list-as-string", "The RFC 8414 metadata writes its PKCE methods as a string.",
			setMember("code_challenge_methods_supported", "S256")),
	}
}

func corsFaults() []Fault {
	closed := func(name, summary string, endpoints ...Endpoint) Fault {
		return Fault{Name: name, Summary: summary, At: endpoints,
			Response: func(_ *Context, r *Response) { r.Header.Del("Access-Control-Allow-Origin") }}
	}
	return []Fault{
		closed("discovery-no-cors", "Scripts of other origins cannot read discovery.", Discovery),
		closed("jwks-no-cors", "Scripts of other origins cannot read the keys.", JWKS),
		closed("token-no-cors", "Scripts of other origins cannot read token responses.", Token),
		closed("userinfo-no-cors", "Scripts of other origins cannot read UserInfo.", UserInfo),
		{
			Name: "userinfo-preflight-needs-token", Summary: "UserInfo answers a CORS preflight with 401.",
			At: At(UserInfo), When: func(c *Context) bool { return c.HTTP.Method == http.MethodOptions },
			Response: func(_ *Context, r *Response) { r.Status = http.StatusUnauthorized },
		},
	}
}

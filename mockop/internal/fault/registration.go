package fault

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func registrationFaults() []Fault {
	return slices.Concat(registrationAnswerFaults(), registrationRefusalFaults(), registrationRuleFaults(), registrationPageFaults())
}

// clientAnswer edits the description of a client that an endpoint returns.
func clientAnswer(at Endpoint, name, summary string, edit func(oauth.Object)) Fault {
	return Fault{Name: name, Summary: summary, At: At(at), Response: func(_ *Context, r *Response) {
		if r.JSON.Has("client_id") {
			edit(r.JSON)
		}
	}}
}

func registrationAnswerFaults() []Fault {
	without := func(name, summary string, members ...string) Fault {
		return clientAnswer(Registration, name, summary, func(body oauth.Object) {
			for _, member := range members {
				delete(body, member)
			}
		})
	}
	unreturned := func(name, summary, member string) Fault {
		row := without(name, summary, member)
		row.At = At(Registration, ClientConfiguration)
		return row
	}
	unmanaged := without("legal-registration-unmanaged", "A registration cannot be read, changed or deleted.",
		"registration_access_token", "registration_client_uri")
	unmanaged.Kind = Legal
	return []Fault{
		{
			Name: "registration-answers-200", Summary: "A registration is answered with 200, not 201.",
			At: At(Registration), Response: changeStatus(http.StatusCreated, http.StatusOK),
		},
		clientAnswer(Registration, "registration-issued-at-as-string", "client_id_issued_at is a string.", func(body oauth.Object) {
			body["client_id_issued_at"] = fmt.Sprint(body["client_id_issued_at"])
		}),
		without("registration-no-secret-expiry", "A secret comes without client_secret_expires_at.", "client_secret_expires_at"),
		without("registration-omits-redirect-uris", "The answer to a registration leaves out the redirect URIs.", "redirect_uris"),
		without("registration-token-without-uri", "A registration has its access token, but no address to use it at.", "registration_client_uri"),
		unmanaged,
		clientAnswer(Registration, "registration-null-metadata", "Metadata that was never sent comes back as null or as an empty string.", func(body oauth.Object) {
			for member, nothing := range (oauth.Object{"contacts": nil, "client_uri": ""}) {
				if !body.Has(member) {
					body[member] = nothing
				}
			}
		}),
		unreturned("registration-logo-not-returned", "A client's logo_uri is stored and shown, but no answer has it.", "logo_uri"),
		unreturned("registration-max-age-not-returned", "A client's default_max_age is enforced, but no answer has it.", "default_max_age"),
		unreturned("registration-algorithm-not-returned", "A client's ID token algorithm is used, but no answer has it.", "id_token_signed_response_alg"),
		without("registration-contacts-only-in-read", "A client's contacts are stored, and only a read returns them.", "contacts"),
		{
			Name: "legal-registration-ignores-options", Summary: "Rarely used metadata, such as default_max_age, is unknown and so ignored.", Kind: Legal,
			At: At(Registration), Request: func(c *Context) {
				sent, err := oauth.ParseObject(c.Body)
				if err != nil {
					return
				}
				for _, option := range []string{"default_max_age", "require_auth_time", "request_object_signing_alg", "token_endpoint_auth_signing_alg"} {
					delete(sent, option)
				}
				c.Body, _ = json.Marshal(sent) // it has just been read as JSON
			},
		},
		{
			Name: "registration-shared-secret", Summary: "All registered clients get the same secret.",
			At: At(Registration), Secret: func(_ *Context, s *Secret) {
				if s.Name == "client_secret" {
					s.Value = strings.Repeat("shared-secret-", 5)
				}
			},
		},
		{
			Name: "registration-first-redirect-uri-only", Summary: "Only a registered client's first redirect URI works.",
			At: At(Authorization), Client: func(_ *Context, client *directory.Client) {
				if client.Registration().AccessToken != "" && len(client.RedirectURIs) > 1 {
					client.RedirectURIs = client.RedirectURIs[:1]
				}
			},
		},
		{
			Name: "registration-errors-as-text", Summary: "The registration endpoint's errors are plain text.",
			At: At(Registration), Response: errorAsText,
		},
		{
			Name: "registration-no-cors", Summary: "Scripts cannot call the registration endpoint.",
			At: At(Registration), Response: func(_ *Context, r *Response) { r.Header.Del("Access-Control-Allow-Origin") },
		},
	}
}

// registrationRefusing refuses the registrations for which bad is true.
func registrationRefusing(name, summary string, status int, description string, bad func(sent oauth.Object) bool) Fault {
	code := "invalid_client_metadata"
	if status >= http.StatusInternalServerError {
		code = "server_error"
	}
	return Fault{Name: name, Summary: summary, At: At(Registration), Stricter: Refusals{"registration.types": func(c *Context) *oauth.Error {
		if sent, err := oauth.ParseObject(c.Body); err == nil && bad(sent) {
			return oauth.Refuse(code, "%s", description).WithStatus(status)
		}
		return nil
	}}}
}

func registrationRefusalFaults() []Fault {
	const invalid, crash = http.StatusBadRequest, http.StatusInternalServerError
	always := func(oauth.Object) bool { return true }
	nameless := func(sent oauth.Object) bool { return !sent.Has("client_name") }
	return []Fault{
		registrationRefusing("registration-refuses-everything", "Every registration is refused as invalid.", invalid, "the metadata is not valid", always),
		registrationRefusing("registration-always-crashes", "Every registration is answered with 500.", crash, "the client could not be stored", always),
		registrationRefusing("registration-crashes-without-name", "A registration without client_name is answered with 500.", crash, "the name is null", nameless),
		registrationRefusing("registration-needs-name", "A registration without client_name is refused.", invalid, "client_name is missing", nameless),
		registrationRefusing("registration-refuses-listed-algorithm", "ES256 is listed for ID tokens, and no client can register it.", invalid, "unknown algorithm",
			func(sent oauth.Object) bool { return sent.Text("id_token_signed_response_alg") == "ES256" }),
		registrationRefusing("registration-refuses-pairwise", "Pairwise subjects are listed, and no client can register for them.", invalid, "unknown subject type",
			func(sent oauth.Object) bool { return sent.Text("subject_type") == "pairwise" }),
		registrationRefusing("registration-no-defaults", "A registration must name its grant types.", invalid, "grant_types is missing",
			func(sent oauth.Object) bool { return !sent.Has("grant_types") }),
		registrationRefusing("registration-refuses-language-tags", "Metadata with a language tag is refused as unknown.", invalid, "a member is not known",
			func(sent oauth.Object) bool {
				return slices.ContainsFunc(slices.Collect(maps.Keys(sent)), func(name string) bool { return strings.Contains(name, "#") })
			}),
		{
			Name: "registration-crashes-on-bad-metadata", Summary: "Invalid metadata is answered with 500.", At: At(Registration),
			Response: changeStatus(invalid, crash),
		},
	}
}

func registrationRuleFaults() []Fault {
	unchecked := func(name, summary string, rules ...string) Fault {
		return Fault{Name: name, Summary: summary, Skip: rules}
	}
	return []Fault{
		unchecked("registration-redirect-uri-optional", "A client of the code flow can register no redirect URI.", "registration.redirect-uris-present"),
		unchecked("registration-takes-fragment", "A redirect URI with a fragment can be registered.", "registration.redirect-uri-no-fragment"),
		unchecked("registration-takes-relative-uri", "A relative redirect URI can be registered.", "registration.redirect-uri-syntax"),
		{
			Name: "registration-any-scheme", Summary: "A redirect URI of any scheme can be registered, javascript included.",
			Skip: Rules("registration.redirect-uri-syntax"),
			When: func(c *Context) bool {
				sent, _ := oauth.ParseObject(c.Body)
				return !slices.ContainsFunc(sent.Texts("redirect_uris"), func(address string) bool { return strings.Index(address, ":") < 1 })
			},
		},
		unchecked("registration-takes-plain-http", "A web client can register an http redirect URI on any host.", "registration.web-needs-https"),
		unchecked("registration-implicit-on-localhost", "A web client of the implicit grant can register localhost.", "registration.implicit-needs-https"),
		unchecked("registration-native-any-host", "A native client can register an http redirect URI on any host.", "registration.native-redirects"),
		unchecked("registration-types-unrelated", "response_types is not compared with grant_types.", "registration.types-agree"),
		unchecked("registration-any-auth-method", "Any token_endpoint_auth_method can be registered.", "registration.auth-method"),
		unchecked("registration-any-algorithm", "Any algorithm can be registered, none included.", "registration.algorithms"),
		unchecked("registration-takes-both-key-sources", "A client can register jwks and jwks_uri together.", "registration.one-key-source"),
		unchecked("registration-initiate-login-http", "An http initiate_login_uri can be registered.", "registration.initiate-login-https"),
		unchecked("registration-sector-unchecked", "The sector document is not compared with the redirect URIs.", "registration.sector-lists-redirects"),
	}
}

func registrationPageFaults() []Fault {
	hiding := func(name, summary string, edit func(*directory.Client)) Fault {
		return Fault{Name: name, Summary: summary, At: At(Authorization, Interaction), Client: func(_ *Context, client *directory.Client) { edit(client) }}
	}
	return []Fault{
		hiding("registration-logo-not-shown", "The consent page leaves out the client's logo.", func(c *directory.Client) { c.LogoURI = "" }),
		hiding("registration-links-not-shown", "The consent page leaves out the client's home page, policy and terms.", func(c *directory.Client) {
			c.ClientURI, c.PolicyURI, c.TermsURI = "", "", ""
		}),
		{
			// Only the harmless element i gets through, so that the fault cannot be used to run a script.
			Name: "registration-name-as-html", Summary: "Pages let italics in a client's name through as HTML.",
			At: At(Authorization, Interaction), Response: func(c *Context, r *Response) {
				for _, element := range italics.FindAllString(c.Client.Name, -1) {
					r.Body = bytes.ReplaceAll(r.Body, []byte(html.EscapeString(element)), []byte(element))
				}
			},
		},
	}
}

var italics = regexp.MustCompile(`<i( id=[\w-]+)?>[\w ]*</i>`)

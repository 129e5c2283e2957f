package authorize

import (
	"maps"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func invalidObject(format string, args ...any) *oauth.Error {
	return oauth.Refuse("invalid_request_object", format, args...)
}

// onObject limits a check to requests with a readable object.
func onObject(check func(*request, *jose.JWT) *oauth.Error) func(*request) *oauth.Error {
	return func(r *request) *oauth.Error {
		if r.object != "" && r.objectSyntax == nil {
			return check(r, r.Assertion)
		}
		return nil
	}
}

var objectRules = []rule{
	{Name: "request-object.one-way", Spec: "OIDC Core 6", Check: func(r *request) *oauth.Error {
		if r.Param("request") != "" && r.Param("request_uri") != "" {
			return oauth.InvalidRequest("send request or request_uri, not both")
		}
		return nil
	}},
	{Name: "request-object.supported", Spec: "OIDC Core 6.1", Check: func(r *request) *oauth.Error {
		if r.Settings.Authorize.RequestObject {
			r.object = r.Param("request")
		} else if r.Param("request") != "" {
			return oauth.Refuse("request_not_supported", "the request parameter is not supported")
		}
		return nil
	}},
	{Name: "request-uri.supported", Spec: "OIDC Core 6.2", Check: func(r *request) *oauth.Error {
		if r.Param("request_uri") != "" && !r.Settings.Authorize.RequestURI {
			return oauth.Refuse("request_uri_not_supported", "the request_uri parameter is not supported")
		}
		return nil
	}},
	{Name: "request-uri.registered", Spec: "OIDC Core 6.2", Check: func(r *request) *oauth.Error {
		sent, registered := r.Param("request_uri"), r.Client.RequestURIs
		same := func(known string) bool { return withoutFragment(known) == withoutFragment(sent) }
		if sent != "" && len(registered) > 0 && !slices.ContainsFunc(registered, same) {
			return oauth.Refuse("invalid_request_uri", "request_uri is not among the client's request_uris").Comparing(sent, registered...)
		}
		return nil
	}},
	{Name: "request-uri.fetched", Spec: "OIDC Core 6.2.3", Check: func(r *request) *oauth.Error {
		if r.Param("request_uri") == "" || !r.Settings.Authorize.RequestURI {
			return nil
		}
		data, err := r.Provider.Outbound.Get(r.HTTP.Context(), r.Param("request_uri"))
		if err != nil {
			return oauth.Refuse("invalid_request_uri", "request_uri cannot be fetched: %v", err)
		}
		if r.object = strings.TrimSpace(string(data)); r.object == "" || len(r.object) > core.MaxRequestBytes {
			r.object = ""
			return oauth.Refuse("invalid_request_uri", "request_uri must hold a JWT of at most %d KiB", core.MaxRequestBytes>>10)
		}
		return nil
	}},
	{Name: "request-object.syntax", Spec: "OIDC Core 6.3", Check: func(r *request) *oauth.Error {
		if r.object == "" {
			return nil
		}
		if r.Assertion, r.objectSyntax = jose.Parse(r.object); r.objectSyntax != nil {
			return invalidObject("the request object is not a JWT: %v", r.objectSyntax)
		}
		return nil
	}},
	{Name: "request-object.algorithm", Spec: "OIDC Core 6.3.2", Check: onObject(func(r *request, object *jose.JWT) *oauth.Error {
		if want := r.Client.RequestObjectAlg; want != "" && object.Alg() != want {
			return invalidObject("the client registered %s for its request objects", want).Comparing(object.Alg(), want)
		}
		return nil
	})},
	{Name: "request-object.signature", Spec: "OIDC Core 6.3.2", Check: onObject(func(r *request, object *jose.JWT) *oauth.Error {
		if object.Alg() == jose.None {
			return nil
		}
		if err := clientauth.SignedByClient(r.Call, object); err != nil {
			return invalidObject("the request object cannot be trusted: %v", err)
		}
		return nil
	})},
	{Name: "request-object.agrees", Spec: "OIDC Core 6.1", Check: onObject(func(r *request, object *jose.JWT) *oauth.Error {
		for _, name := range []string{"client_id", "response_type"} {
			if inner := object.Claims.Text(name); object.Claims.Has(name) && r.Params.Has(name) && inner != r.Param(name) {
				return invalidObject("%s differs between the request object and the request", name).Comparing(inner, r.Param(name))
			}
		}
		return nil
	})},
	{Name: "request-object.not-nested", Spec: "OIDC Core 6.1", Check: onObject(func(_ *request, object *jose.JWT) *oauth.Error {
		if object.Claims.Has("request") || object.Claims.Has("request_uri") {
			return invalidObject("a request object cannot hold request or request_uri")
		}
		return nil
	})},
	{Name: "request-object.issuer", Spec: "OIDC Core 6.1", Check: onObject(func(r *request, object *jose.JWT) *oauth.Error {
		if issuer := object.Claims.Text("iss"); object.Claims.Has("iss") && issuer != r.Client.ID {
			return invalidObject("the request object's iss must be the client's ID").Comparing(issuer, r.Client.ID)
		}
		return nil
	})},
	{Name: "request-object.audience", Spec: "OIDC Core 6.1", Check: onObject(func(r *request, object *jose.JWT) *oauth.Error {
		if audience := object.Claims.Texts("aud"); object.Claims.Has("aud") && !audience.Has(r.Issuer) {
			return invalidObject("the request object's aud must name the issuer").Comparing(audience.String(), r.Issuer)
		}
		return nil
	})},
	{Name: "request-object.in-date", Spec: "RFC 7519 4.1.4", Check: onObject(func(r *request, object *jose.JWT) *oauth.Error {
		if clientauth.Expired(r.Call, object) || clientauth.Premature(r.Call, object) {
			return invalidObject("the request object has expired, or is not valid yet, by the provider's clock")
		}
		return nil
	})},
}

func withoutFragment(address string) string {
	address, _, _ = strings.Cut(address, "#")
	return address
}

// readObject lays the parameters of a sound request object over the others (OIDC Core 6.3.3).
func (r *request) readObject() *oauth.Error {
	if refusal := core.Apply(r.Call, objectRules, r); refusal != nil || r.object == "" {
		return refusal
	}
	inner := core.Flatten(r.Assertion.Claims)
	maps.DeleteFunc(inner, func(_ string, values []string) bool { return len(values) == 0 || values[0] == "" })
	if refusal := core.TooManyParams(inner); refusal != nil {
		return refusal
	}
	maps.Copy(r.Params, inner)
	return nil
}

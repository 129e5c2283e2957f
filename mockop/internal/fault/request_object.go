package fault

import (
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func requestObjectFaults() []Fault {
	skipping := func(name, summary, rule string) Fault { return Fault{Name: name, Summary: summary, Skip: Rules(rule)} }
	byObject := func(c *Context) bool { return c.AuthParam("request") != "" || c.AuthParam("request_uri") != "" }
	unlisting := func(members ...string) Edit[Response] {
		return func(c *Context, r *Response) {
			for _, member := range members {
				if c.Endpoint == Discovery || c.Endpoint == OAuthMetadata {
					delete(r.JSON, member)
				}
			}
		}
	}
	const algorithms = "request_object_signing_alg_values_supported"
	// The mock compares client_id and response_type in one rule.
	sameClient := func(c *Context) bool { return c.Assertion.Claims.Text("client_id") == c.Sent.Get("client_id") }
	return []Fault{
		{
			Name: "request-object-ignored", Summary: "The request parameter is neither supported nor refused.",
			Policy: func(s *dialect.Settings) { s.Authorize.RequestObject = false }, Skip: Rules("request-object.supported"),
		},
		{
			Name: "request-object-ps256-refused", Summary: "PS256 is advertised for request objects, but refused.",
			Stricter: Refusals{"request-object.algorithm": func(c *Context) *oauth.Error {
				if c.Assertion.Header.Text("alg") == "PS256" {
					return oauth.Refuse("invalid_request_object", "the algorithm is not supported")
				}
				return nil
			}},
		},
		{
			Name: "request-object-query-wins", Summary: "A nonce in the query overrides the one in the request object.",
			When:        func(c *Context) bool { return c.Sent.Has("request") && c.Sent.Has("nonce") },
			AuthRequest: func(c *Context, a *store.AuthRequest) { a.Params.Set("nonce", c.Sent.Get("nonce")) },
		},
		{
			Name: "request-object-needs-outer-redirect-uri", Summary: "redirect_uri is demanded before the request object is read.",
			Stricter: refusingRedirects(func(c *Context, _ string) bool { return c.Sent.Has("request") && !c.Sent.Has("redirect_uri") }),
		},
		{
			Name: "request-object-strings-only", Summary: "A request object whose max_age is a JSON number is refused.",
			Stricter: Refusals{"request-object.syntax": func(c *Context) *oauth.Error {
				if age, given := c.Assertion.Claims["max_age"]; given {
					if _, isText := age.(string); !isText {
						return oauth.Refuse("invalid_request_object", "max_age is not a string")
					}
				}
				return nil
			}},
		},
		{
			Name: "request-object-prompt-ignored", Summary: "prompt is read from the query alone, never from a request object.",
			When:        func(c *Context) bool { return c.Sent.Has("request") },
			AuthRequest: func(c *Context, a *store.AuthRequest) { a.Prompt = oauth.ParseList(c.Sent.Get("prompt")) },
		},
		{
			Name: "request-object-redirect-uri-trusted", Summary: "The redirect URI in a request object is not checked.",
			When: func(c *Context) bool { return c.Assertion.Claims.Has("redirect_uri") }, Skip: Rules(redirectRegistered),
		},
		skipping("request-object-signature-unchecked", "A request object's signature is not verified.", "request-object.signature"),
		{
			Name: "request-object-forged-and-unlisted", Summary: "A request object's signature is not verified, and discovery lists no algorithm for it.",
			Skip: Rules("request-object.signature"), Response: unlisting(algorithms),
		},
		{
			Name: "request-object-forged-and-unadvertised", Summary: "A request object's signature is not verified, and discovery does not mention request objects.",
			Skip: Rules("request-object.signature"), Response: unlisting(algorithms, "request_parameter_supported"),
		},
		{
			Name: "request-object-hmac-unchecked", Summary: "A request object's signature is verified unless it is HS256.",
			When: func(c *Context) bool { return c.Assertion.Header.Text("alg") == "HS256" }, Skip: Rules("request-object.signature"),
		},
		{
			Name: "request-object-state-dropped", Summary: "The response to a request object, by value or by reference, has no state.",
			When: byObject, Callback: leavingOut("state"),
		},
		{
			Name: "request-object-nonce-dropped", Summary: "After a request object, the ID token has no nonce.",
			When: byObject, IDToken: func(_ *Context, t *JWT) { delete(t.Claims, "nonce") },
		},
		{
			Name: "request-object-query-response-type-wins", Summary: "response_type is read from the query, whatever the request object says.",
			At: At(Authorization), When: sameClient, Skip: Rules("request-object.agrees", "authorize.response-type-allowed"),
			AuthRequest: func(c *Context, a *store.AuthRequest) { a.ResponseType = oauth.ParseList(c.Sent.Get("response_type")) },
		},
		{
			Name: "request-uri-signature-unchecked", Summary: "A request object's signature is verified unless it comes by reference.",
			When: func(c *Context) bool { return c.Sent.Has("request_uri") }, Skip: Rules("request-object.signature"),
		},
		{
			Name: "request-uri-advertised-but-refused", Summary: "request_uri is advertised, and gets request_uri_not_supported.",
			At: At(Authorization), Policy: func(s *dialect.Settings) { s.Authorize.RequestURI = false },
		},
		skipping("request-object-any-algorithm", "A request object need not use the client's registered algorithm.", "request-object.algorithm"),
		skipping("request-object-client-id-unchecked", "A request object may name another client.", "request-object.agrees"),
		skipping("request-object-expiry-unchecked", "An expired request object is accepted.", "request-object.in-date"),
		skipping("request-object-audience-unchecked", "A request object for another provider is accepted.", "request-object.audience"),
		{
			Name: "request-uri-ignored", Summary: "request_uri is advertised, but ignored.",
			At: At(Authorization), Request: droppingParameter("request_uri"),
		},
		{
			Name: "legal-request-object-algorithms-unlisted", Summary: "Discovery lists no algorithm for request objects.", Kind: Legal,
			Response: unlisting(algorithms),
		},
		{
			Name: "legal-request-object-response-type-wins", Summary: "Of two response types, the request object's is used.", Kind: Legal,
			When: sameClient, Skip: Rules("request-object.agrees"),
		},
		{
			Name: "legal-no-request-objects", Summary: "request and request_uri are neither advertised nor accepted.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Authorize.RequestObject, s.Authorize.RequestURI = false, false },
		},
	}
}

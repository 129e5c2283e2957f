package fault

import (
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func requestObjectFaults() []Fault {
	skipping := func(name, summary, rule string) Fault { return Fault{Name: name, Summary: summary, Skip: Rules(rule)} }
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
			Name: "request-object-redirect-uri-trusted", Summary: "The redirect URI in a request object is not checked.",
			When: func(c *Context) bool { return c.Assertion.Claims.Has("redirect_uri") }, Skip: Rules(redirectRegistered),
		},
		skipping("request-object-signature-unchecked", "A request object's signature is not verified.", "request-object.signature"),
		skipping("request-object-any-algorithm", "A request object need not use the client's registered algorithm.", "request-object.algorithm"),
		skipping("request-object-client-id-unchecked", "A request object may name another client.", "request-object.agrees"),
		skipping("request-object-expiry-unchecked", "An expired request object is accepted.", "request-object.in-date"),
		skipping("request-object-audience-unchecked", "A request object for another provider is accepted.", "request-object.audience"),
		{
			Name: "request-uri-ignored", Summary: "request_uri is advertised, but ignored.",
			At: At(Authorization), Request: droppingParameter("request_uri"),
		},
		{
			Name: "legal-no-request-objects", Summary: "request and request_uri are neither advertised nor accepted.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Authorize.RequestObject, s.Authorize.RequestURI = false, false },
		},
	}
}

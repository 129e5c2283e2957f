package check

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// Authorize sends the current browser with an authorization request, lets the
// user sign in and consent, and returns however that ended. Before the edits,
// the request asks for a code and the scope openid, with state, nonce and PKCE.
func (a *App) Authorize(edits ...Edit) *Response {
	verifier := NewVerifier()
	request := a.authorizationRequest(verifier, edits)
	values := request.Params.Values()
	visit := rpclient.Visit{
		URL: request.Address(), User: a.op.Credentials(),
		StopAt: slices.Concat([]string{a.RedirectURI}, a.Metadata.Strings("redirect_uris"), values["redirect_uri"]),
	}
	if request.Method == http.MethodPost {
		visit.URL, visit.Form = request.URL, values
	}
	if values.Get("response_mode") == WebMessage && a.op.Has(RealBrowser) {
		visit.Embed = &rpclient.Embedding{Origin: Origin(a.RedirectURI)}
	}
	for _, change := range a.visiting {
		change(&visit)
	}
	response := a.op.Visit(visit)
	response.Sent = request.Params
	if challenge := values.Get("code_challenge"); challenge == Challenge(verifier) {
		response.Verifier = verifier
	}
	a.op.codes = append(a.op.codes, issuedCode{a, response})
	response.abortIfStuck(visit, values)
	return response
}

func (a *App) authorizationRequest(verifier string, edits []Edit) rpclient.Request {
	config := a.op.Provider.Config
	request := a.AuthorizationRequest(a.op.Endpoint("authorization_endpoint"), []string{"openid"}, Random(), verifier)
	request = request.With(Set("nonce", Random()))
	for _, name := range slices.Sorted(maps.Keys(config.Parameters)) {
		request = request.With(Set(name, config.Parameters[name]))
	}
	request = request.With(a.defaults...).With(edits...)
	if request.Params.Get("scope") != "" {
		request = request.With(AlsoScope(config.Scopes...))
	}
	return request
}

// AlsoScope adds values to the scope parameter.
func AlsoScope(scopes ...string) Edit {
	return func(r *rpclient.Request) {
		at := slices.IndexFunc(r.Params, func(p rpclient.Param) bool { return p.Name == "scope" })
		for _, scope := range scopes {
			if at >= 0 && !slices.Contains(strings.Fields(r.Params[at].Value), scope) {
				r.Params[at].Value += " " + scope
			}
		}
	}
}

// Origin is the scheme, host and port of an address.
func Origin(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Scheme + "://" + parsed.Host
}

// Code is set-up: an authorization that must end with a code.
func (a *App) Code(edits ...Edit) *Response {
	response := a.Authorize(edits...)
	if response.Get("code") == "" {
		a.op.Abort("an authorization for set-up gave no code, but %s", response)
	}
	return response
}

// Granted is set-up: an authorization of any response type that must succeed.
func (a *App) Granted(edits ...Edit) *Response {
	response := a.Authorize(edits...)
	if !response.Succeeded() {
		a.op.Abort("an authorization for set-up gave %s", response)
	}
	return response
}

// SignIn is set-up: the whole code flow, which must end with an access token.
// It is also the usual control for a refusal.
func (a *App) SignIn(edits ...Edit) *Tokens {
	return a.Redeem(a.Code(edits...))
}

// Redeem is set-up: an exchange that must give an access token.
func (a *App) Redeem(response *Response, edits ...Edit) *Tokens {
	tokens := a.Exchange(response, edits...).Tokens()
	tokens.Response = response
	return tokens
}

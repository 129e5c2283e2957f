package check

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// issuedCode is an authorization that may have ended with a code.
type issuedCode struct {
	app      *App
	response *Response
}

// redeemCodes spends the codes that the check did not, since some providers hold only
// so many for a user. What comes of that is nobody's concern.
func (op *Session) redeemCodes() {
	spent := map[string]bool{"": true}
	for _, exchange := range op.transcript.Exchanges() {
		if exchange.Kind == rpclient.Direct && exchange.Status/100 == 2 {
			form, _ := url.ParseQuery(string(exchange.RequestBody))
			spent[form.Get("code")] = true
		}
	}
	ctx := op.aside()
	for _, issued := range op.codes {
		code, client := issued.response.Get("code"), issued.app.Client
		if spent[code] {
			continue
		}
		spent[code] = true
		endpoint := op.Provider.Endpoint("token_endpoint")
		credentials, err := client.Credentials(endpoint, op.Now())
		if err != nil {
			continue
		}
		request := rpclient.CodeRequest(endpoint, code, issued.response.Sent.Get("redirect_uri"), issued.response.Verifier)
		if _, err := op.Provider.Transport.Send(ctx, request.With(credentials)); err != nil {
			return
		}
	}
}

// RequestWithCookies is the usual authorization request, as a browser with these cookies
// would send it. The check must redeem any code that it brings.
func (a *App) RequestWithCookies(verifier string, cookies []*http.Cookie) rpclient.Request {
	pairs := make([]string, len(cookies))
	for i, cookie := range cookies {
		pairs[i] = cookie.Name + "=" + cookie.Value
	}
	return a.authorizationRequest(verifier, nil).With(Header("Cookie", strings.Join(pairs, "; ")))
}

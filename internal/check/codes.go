package check

import (
	"net/url"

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

package features

import (
	"net/http"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func addressTopic() topic {
	return topic{
		title: "Other addresses of the provider",
		steps: []step{
			{
				phrase: `the app fetches "<address>"`, changeable: true,
				doc: `Without credentials. The address is the provider's own, such as "{issuer}/health" or "{jwks_uri}".`,
				run: func(w *world, address string) {
					request := rpclient.Request{Method: http.MethodGet, URL: w.providerAddress(address)}
					w.answered(w.op.Send(request, w.edits()...), control{})
				},
			},
			{
				phrase: `the app posts to "<address>"`, doc: "A form, with the app's credentials.", changeable: true,
				run: func(w *world, address string) {
					request := rpclient.Request{Method: http.MethodPost, URL: w.providerAddress(address)}
					w.answered(w.op.Send(w.app.Authenticated(request, w.edits()...)), w.anyGrantControl())
				},
			},
			{
				phrase: `the answer {mentions|does not mention} "<text>"`, doc: "Anywhere in its body.",
				run: func(w *world, verb, text string) {
					reply := w.lastReply()
					found := strings.Contains(string(reply.Body), w.fill(text))
					That(reply, "whether the answer mentions "+Show(text), found, Exactly(verb == "mentions"))
				},
			},
		},
	}
}

// providerAddress fills in an address, and aborts unless it has the origin of the
// issuer or of an endpoint: nothing is sent anywhere else.
func (w *world) providerAddress(written string) string {
	address := w.fill(written)
	origin := Origin(address)
	if origin == Origin(w.op.Issuer()) {
		return address
	}
	for member := range w.op.Provider.Metadata {
		if isEndpoint(member) && w.op.Provider.Endpoint(member) != "" && origin == Origin(w.op.Provider.Endpoint(member)) {
			return address
		}
	}
	w.op.Abort("%q is not an address of the provider; begin it with {issuer} or an endpoint such as {token_endpoint}", written)
	return ""
}

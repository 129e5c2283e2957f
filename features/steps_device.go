package features

import (
	"cmp"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// The wait between two polls when the provider names none (RFC 8628 3.2).
const defaultInterval = 5 * time.Second

var deviceFlow = Endpoint("device_authorization_endpoint")

// deviceRequest is the latest answer of the device authorization endpoint.
type deviceRequest struct {
	Object
	scope string
}

func deviceTopic() topic {
	return topic{
		title: "Signing a device in",
		needs: map[string]Need{"device": deviceFlow},
		steps: []step{
			{
				phrase: `the device has shown a user code`, doc: "Set-up. Choose a device app first.", changeable: true,
				declare: needing(deviceFlow), run: showUserCode,
			},
			{phrase: `the user {approves|refuses} the device`, run: answerDevice},
			{
				phrase: `the device asks for its tokens`, doc: "It first waits for as long as the provider asked.", changeable: true,
				plan: func(p *plan, _ []string) { p.check.Waits += defaultInterval }, run: pollForTokens,
			},
		},
	}
}

func showUserCode(w *world) {
	reply := w.app.Post("device_authorization_endpoint", append([]Edit{Scope("openid")}, w.edits()...)...)
	w.answered(reply, control{})
	if answer := reply.Object(); answer.String("device_code") == "" || answer.String("user_code") == "" {
		w.op.Abort("the provider gave the device no device_code or no user_code")
	}
	*stateOf[deviceRequest](w) = deviceRequest{reply.JSON, sentForm(reply).Get("scope")}
}

func (w *world) deviceRequest() *deviceRequest {
	request := stateOf[deviceRequest](w)
	if request.Object == nil {
		w.tooEarly("a user code", "the device has shown a user code")
	}
	return request
}

func answerDevice(w *world, answer string) {
	request := w.deviceRequest()
	// Some providers still use the name in the drafts; the device checks report that.
	address := cmp.Or(request.String("verification_uri"), request.String("verification_url"))
	if address == "" {
		w.op.Abort("the provider gave the device no verification_uri")
	}
	visit := w.op.Visit(rpclient.Visit{URL: address, User: w.op.Credentials(), UserCode: request.String("user_code"), Deny: answer == "refuses"})
	if kind := visit.Page().Kind; answer == "approves" && (kind == rpclient.LoginPage || kind == rpclient.ConsentPage) {
		w.op.Abort("the user got no further than %s", visit)
	}
	w.visited(visit, control{})
}

func pollForTokens(w *world) {
	request := w.deviceRequest()
	interval := defaultInterval
	if seconds, given := request.Int("interval"); given {
		interval = time.Duration(min(max(seconds, 0), int64(time.Minute/time.Second))) * time.Second
	}
	w.op.Wait(interval)
	edits := append([]Edit{Set("grant_type", deviceGrant), Set("device_code", request.String("device_code"))}, w.edits()...)
	// That the provider gave the device its codes shows that it serves this app.
	w.answered(w.app.Post("token_endpoint", edits...), control{})
	w.asked(request.scope)
}

package check

import (
	"net/http"
	"strings"
	"time"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// DeviceGrant is the grant type of RFC 8628.
const DeviceGrant = "urn:ietf:params:oauth:grant-type:device_code"

const (
	// DefaultInterval is the time between polls when none is named, and what each slow_down adds.
	DefaultInterval = 5 * time.Second
	longestInterval = time.Minute
	pollsForOutcome = 3
)

var (
	// DeviceClient may use the device grant.
	DeviceClient = target.Want{Name: "a client with the device grant", Metadata: Object{"grant_types": []string{DeviceGrant}}}

	// DeviceFlow needs App.StartDevice to work for AppFor(DeviceClient).
	DeviceFlow = AllOf(Endpoint("device_authorization_endpoint"), Client(DeviceClient))
)

// Device is one device authorization, as the device holds it.
type Device struct {
	Reply *Reply

	Code, UserCode   string
	URI, CompleteURI string
	Interval         time.Duration

	app *App
}

// RequestDevice asks for a device code, before the edits with the scope openid.
func (a *App) RequestDevice(edits ...Edit) *Reply {
	defaults := []Edit{Scope("openid"), AlsoScope(a.op.Provider.Config.Scopes...)}
	return a.Post("device_authorization_endpoint", append(defaults, edits...)...)
}

// StartDevice is set-up: a device authorization that must give both codes and an address.
func (a *App) StartDevice(edits ...Edit) *Device {
	return a.DeviceIn(a.RequestDevice(edits...))
}

// DeviceIn is set-up: the device authorization in a reply.
func (a *App) DeviceIn(reply *Reply) *Device {
	d := &Device{
		Reply: reply, app: a, Interval: DefaultInterval,
		Code: reply.JSON.String("device_code"), UserCode: reply.JSON.String("user_code"),
		URI: reply.JSON.String("verification_uri"), CompleteURI: reply.JSON.String("verification_uri_complete"),
	}
	if d.URI == "" {
		d.URI = reply.JSON.String("verification_url") // the name in early drafts
	}
	if d.Code == "" || d.UserCode == "" || d.URI == "" {
		a.op.Abort("a device authorization for set-up lacks a code or the address: %s", reply)
	}
	if seconds, ok := reply.JSON.Int("interval"); ok && seconds > 0 && seconds <= int64(longestInterval/time.Second) {
		d.Interval = time.Duration(seconds) * time.Second
	}
	return d
}

// Approve lets the user of the current browser type the code, sign in and agree.
func (d *Device) Approve() *Response { return d.Answer(rpclient.Visit{URL: d.URI}) }

// Deny lets the user type the code, sign in and refuse.
func (d *Device) Deny() *Response { return d.Answer(rpclient.Visit{URL: d.URI, Deny: true}) }

// Answer makes a visit with the user's credentials and the code. It aborts if
// the agent is left at a question, since the provider then has no answer to
// report. A page that objects to the right code is the provider's own doing.
func (d *Device) Answer(visit rpclient.Visit) *Response {
	op := d.app.op
	visit.User, visit.UserCode = op.Credentials(), d.UserCode
	response := op.Visit(visit)
	page := response.Page()
	objects := page.Kind == rpclient.DevicePage && (page.Status >= http.StatusBadRequest || strings.TrimSpace(page.Alert) != "")
	if page.Kind != "" && page.Kind != rpclient.OtherPage && page.Kind != visit.Until && !objects {
		op.Abort("the user got no further than %s", response)
	}
	return response
}

// Poll asks the token endpoint once, at once.
func (d *Device) Poll(edits ...Edit) *Reply { return d.app.PollDevice(d.Code, edits...) }

// PollDevice presents a device code, which may have gone to another app.
func (a *App) PollDevice(code string, edits ...Edit) *Reply {
	return a.Post("token_endpoint", append([]Edit{Set("grant_type", DeviceGrant), Set("device_code", code)}, edits...)...)
}

// PollAs presents the code as an app, which may be another, until the provider
// says more than slow_down: that answer would pass for a refusal.
func (d *Device) PollAs(app *App, edits ...Edit) *Reply {
	for range pollsForOutcome {
		if reply := app.PollDevice(d.Code, edits...); reply.JSON.String("error") != "slow_down" {
			return reply
		}
		d.Interval += DefaultInterval
		app.op.keepPace(d.Interval)
	}
	app.op.Abort("the provider answers every poll with slow_down")
	return nil
}

// Outcome polls as a patient device would once the user has answered: a few
// times, at the provider's pace. It waits only if the provider asks it to.
func (d *Device) Outcome() *Reply {
	reply := d.Poll()
	for range pollsForOutcome - 1 {
		switch reply.JSON.String("error") {
		case "slow_down":
			d.Interval += DefaultInterval
		case "authorization_pending":
		default:
			return reply
		}
		d.app.op.keepPace(d.Interval)
		reply = d.Poll()
	}
	return reply
}

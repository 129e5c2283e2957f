package check

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/rpclient"
)

// DeviceGrant is the grant type of RFC 8628.
const DeviceGrant = "urn:ietf:params:oauth:grant-type:device_code"

const (
	// DefaultInterval is the time between polls when none is named, and what each slow_down adds.
	DefaultInterval = 5 * time.Second
	longestInterval = time.Minute
	pollsForOutcome = 3
)

// DevicePagesWork expects that the user's visit did not end in a server error.
var DevicePagesWork Matcher[*Response] = func(r *Response) []Mismatch {
	return ofKind(Withheld, Unless(r.Page().Status < http.StatusInternalServerError, ending, "a page that sends the user back to the device", r.String()))
}

// Device is one device authorization, as the device holds it.
type Device struct {
	Reply *Reply

	Code, UserCode   string
	URI, CompleteURI string
	Interval         time.Duration

	App *App
	// unfinished is the user's visit, if it ended at a question.
	unfinished *Response
}

// RequestDevice asks for a device code, before the edits with the app's DeviceScope.
func (a *App) RequestDevice(edits ...Edit) *Reply { return a.requestDevice(a.DeviceScope(), edits...) }

func (a *App) requestDevice(scope string, edits ...Edit) *Reply {
	return a.Post("device_authorization_endpoint", slices.Insert(edits, 0, setUnlessEmpty(scope, ""))...)
}

// DeviceScope is openid, unless the provider takes only another scope, or none, from a device.
// It is first called by DeviceAllowed, with the app's true credentials.
func (a *App) DeviceScope() string {
	return Remember(a.op, "device scope of "+a.Label(), func() string {
		always := a.op.Provider.Config.Scopes
		usual := strings.Join(sortedSet(append([]string{"openid"}, always...)), " ")
		candidates := slices.Concat([]string{usual, a.Metadata.String("scope"), strings.Join(always, " ")}, claimScopes, a.op.ListedAPIScopes())
		// A device that asks for nothing may never be shown a consent page, so that comes last.
		for _, scope := range append(slices.DeleteFunc(candidates, func(scope string) bool { return scope == "" }), "") {
			if a.requestDevice(scope).JSON.String("error") != "invalid_scope" {
				return scope
			}
		}
		return usual
	})
}

// StartDevice is set-up: a device authorization that must give both codes and an address.
func (a *App) StartDevice(edits ...Edit) *Device {
	return a.DeviceIn(a.RequestDevice(edits...))
}

// DeviceIn is set-up: the device authorization in a reply.
func (a *App) DeviceIn(reply *Reply) *Device {
	d := &Device{
		Reply: reply, App: a, Interval: DefaultInterval,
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

// Answer makes a visit with the user's credentials and the code. Some providers end
// it with a notice above a new form, so only a poll tells whether it was finished.
// A page that objects to the right code is the provider's own doing.
func (d *Device) Answer(visit rpclient.Visit) *Response {
	op := d.App.op
	visit.User, visit.UserCode = op.Credentials(), d.UserCode
	response := op.Visit(visit)
	page := response.Page()
	objects := page.Kind == rpclient.DevicePage && (page.Status >= http.StatusBadRequest || strings.TrimSpace(page.Alert) != "")
	if d.unfinished = nil; page.Kind != "" && page.Kind != rpclient.OtherPage && page.Kind != visit.Until && !objects {
		d.unfinished = response
	}
	return response
}

// Poll asks the token endpoint once, at once.
func (d *Device) Poll(edits ...Edit) *Reply { return d.App.PollDevice(d.Code, edits...) }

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
func (d *Device) Outcome() *Reply { return d.OutcomeFor(d.App) }

// OutcomeFor is Outcome for an app that may be another. It aborts if the provider
// is still waiting for a user whom the agent left at a question.
func (d *Device) OutcomeFor(app *App, edits ...Edit) *Reply {
	reply := app.PollDevice(d.Code, edits...)
	for polls := 1; StillPending(reply) && polls < pollsForOutcome; polls++ {
		if reply.JSON.String("error") == "slow_down" {
			d.Interval += DefaultInterval
		}
		app.op.keepPace(d.Interval)
		reply = app.PollDevice(d.Code, edits...)
	}
	if StillPending(reply) && d.unfinished != nil {
		app.op.Abort("the user got no further than %s", d.unfinished)
	}
	return reply
}

// StillPending reports an answer on which a device goes on polling.
func StillPending(reply *Reply) bool {
	code := reply.JSON.String("error")
	return code == "authorization_pending" || code == "slow_down"
}

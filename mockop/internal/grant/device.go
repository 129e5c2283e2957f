package grant

import (
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// slowDownStep is what each slow_down adds to the interval (RFC 8628 3.5).
const slowDownStep = 5 * time.Second

type poll struct {
	*core.Call
	device store.Device
}

func (p *poll) update(change func(*store.Device)) store.Device {
	before, _ := p.Store.Devices.Update(p.Param("device_code"), change)
	return before
}

var pollRules = []core.Rule[*poll]{
	{Name: "device-code.present", Spec: "RFC 8628 3.4", Check: func(p *poll) *oauth.Error {
		return p.Require("device_code")
	}},
	{Name: "device-code.known", Spec: "RFC 6749 5.2", Check: func(p *poll) *oauth.Error {
		var ok bool
		if p.device, ok = p.Store.Devices.Get(p.Param("device_code")); ok {
			p.Auth = p.device.Request
			return nil
		}
		p.device = store.Device{Request: &store.AuthRequest{ClientID: p.Client.ID}, Expires: p.Now.Add(time.Minute)}
		return oauth.InvalidGrant("the device code was not issued here")
	}},
	{Name: "device-code.same-client", Spec: "RFC 6749 5.2", Check: func(p *poll) *oauth.Error {
		if p.device.Request.ClientID != p.Client.ID {
			return oauth.InvalidGrant("the device code was issued to another client")
		}
		return nil
	}},
	{Name: "device-code.unexpired", Spec: "RFC 8628 3.5", Check: func(p *poll) *oauth.Error {
		if !p.Now.Before(p.device.Expires) {
			return oauth.Refuse("expired_token", "the device code has expired; start again")
		}
		return nil
	}},
	{Name: "device-code.not-denied", Spec: "RFC 8628 3.5", Check: func(p *poll) *oauth.Error {
		if p.device.Denied {
			return oauth.Refuse("access_denied", "the user declined")
		}
		return nil
	}},
	{Name: "device-code.pace", Spec: "RFC 8628 3.5", Check: func(p *poll) *oauth.Error {
		before := p.update(func(d *store.Device) { d.LastPoll = p.Now })
		// Half the interval is enough, since a request that was held up makes the next one look early.
		if p.device.Grant == nil && !before.LastPoll.IsZero() && p.Now.Sub(before.LastPoll).Abs() < before.Interval/2 {
			return oauth.Refuse("slow_down", "polling too fast; add 5 seconds to the interval")
		}
		return nil
	}, OnRefusal: func(p *poll) {
		p.update(func(d *store.Device) { d.Interval += slowDownStep })
	}},
	{Name: "device-code.approved", Spec: "RFC 8628 3.5", Check: func(p *poll) *oauth.Error {
		if p.device.Grant != nil {
			p.UseGrant(p.device.Grant)
			return nil
		}
		p.UseGrant(tokens.Improvise(p.Call).Grant)
		return oauth.Refuse("authorization_pending", "the user has not answered yet")
	}},
	{Name: "device-code.unrevoked", Spec: "RFC 6749 5.2", Check: func(p *poll) *oauth.Error {
		if p.Grant.Revoked() {
			return oauth.InvalidGrant("the approval was revoked, by a logout for instance")
		}
		return nil
	}},
}

var spendDeviceRules = []core.Rule[*poll]{
	{Name: "device-code.single-use", Spec: "RFC 6749 5.2", Check: func(p *poll) *oauth.Error {
		if p.update(func(d *store.Device) { d.Spent = true }).Spent {
			return oauth.InvalidGrant("the device code has been used before")
		}
		return nil
	}},
}

func pollDevice(c *core.Call) (oauth.Object, *oauth.Error) {
	p := &poll{Call: c}
	if refusal := core.Apply(c, pollRules, p); refusal != nil {
		return nil, refusal
	}
	if refusal := core.Apply(c, userRules, c); refusal != nil {
		return nil, refusal
	}
	if refusal := core.Apply(c, spendDeviceRules, p); refusal != nil {
		return nil, refusal
	}
	return tokens.UserResponse(c, aimed(c, tokens.For(c.Grant))), nil
}

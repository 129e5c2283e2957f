package suites

import (
	"net/http"
	"slices"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// deviceLongestSeconds is a month. A code that is said to last longer does not expire in any useful sense.
const deviceLongestSeconds = 31 * 24 * 60 * 60

var (
	devicePublicClient = target.Want{
		Name:     "a public client with the device grant",
		Metadata: DeviceClient.Metadata.With(Object{"token_endpoint_auth_method": rpclient.NoAuth}),
	}

	deviceSecondClient = Need{Test: func(op *Session) *Lack { return DeviceApprovalsFor(deviceOtherClient(op)).Test(op) }}

	deviceCompleteURI = AllOf(DeviceFlow, Probe("verification_uri_complete", func(op *Session) *Lack {
		if op.AppFor(DeviceClient).StartDevice().CompleteURI == "" {
			return NotOffered("The provider gives no verification_uri_complete.")
		}
		return nil
	}), DeviceApprovals)

	deviceCompleteURIWorks = AllOf(deviceCompleteURI,
		Works("device.complete-uri-works", "verification_uri_complete leads to no approval.", func(op *Session) bool {
			device := op.AppFor(DeviceClient).StartDevice()
			return DevicePagesWork.Matches(device.Answer(rpclient.Visit{URL: device.CompleteURI})) && device.Outcome().Grants()
		}))

	deviceGrantNothing Matcher[*Reply] = func(r *Reply) []Mismatch { return Unless(!r.Grants(), "the answer", "no token", r.String()) }
)

func deviceOtherClient(op *Session) target.Want {
	first := op.AppFor(DeviceClient).ID
	return target.Want{
		Name: "a second client with the device grant", Metadata: DeviceClient.Metadata,
		Fits: func(c rpclient.Client) bool { return c.ID != first },
	}
}

// deviceCallers are the clients that any device check uses, once each.
func deviceCallers(op *Session) []target.Want {
	var wants []target.Want
	var labels []string
	for _, want := range []target.Want{DeviceClient, deviceConfidentialClient, devicePublicClient, deviceOtherClient(op)} {
		if op.Has(Client(want)) && !slices.Contains(labels, op.AppFor(want).Label()) {
			wants, labels = append(wants, want), append(labels, op.AppFor(want).Label())
		}
	}
	return wants
}

// deviceRefused is set-up: a device that the user has refused, which RFC 8628 3.3 only suggests
// to offer. A provider may ask only until the user has approved a client once, so each is tried anew.
func deviceRefused(op *Session) (device *Device, visit *Response, told *Reply) {
	listed, err := op.Provider.Listed(DeviceClient)
	op.Require(err)
	apps := []func() *App{func() *App { return op.AppFor(DeviceClient) }}
	for _, client := range listed[min(1, len(listed)):] {
		apps = append(apps, func() *App { return op.AppOf(client) })
	}
	if op.Has(DynamicRegistration) {
		apps = append(apps, func() *App { return op.NewApp(DeviceClient) })
	}
	for _, app := range apps {
		asked := false
		cause := op.Attempt(func() {
			device = app().StartDevice()
			if visit = device.Deny(); deviceWasAskedAbout(visit) {
				told, asked = device.Outcome(), true
			} else {
				// One page may take the code and the answer at once.
				told = device.Poll()
				asked = told.JSON.String("error") == "access_denied"
			}
		})
		if cause == nil && asked {
			return device, visit, told
		}
	}
	op.Skip(NotConfigured("No page was found on which the user can refuse a device.",
		"Add a device client for which the provider asks for consent to the target file, or set login.selectors.deny there."))
	return nil, nil, nil
}

// deviceWasAskedAbout reports whether the user answered a question beyond the one for the code.
func deviceWasAskedAbout(visit *Response) bool {
	asks := 0
	for _, page := range visit.Pages[:max(len(visit.Pages)-1, 0)] {
		if page.Kind == rpclient.ConsentPage || page.Kind == rpclient.DevicePage {
			asks++
		}
	}
	return asks > 1 && visit.Page().Kind != rpclient.ConsentPage
}

// deviceLifetime is the target's lifetimes.device_code, or else the code's expires_in.
func deviceLifetime(op *Session, device *Device) time.Duration {
	if lifetime := op.Provider.Config.Lifetimes.DeviceCode; lifetime > 0 {
		op.RestsOn("lifetimes.device_code")
		return lifetime
	}
	seconds, given := device.Reply.JSON.Int("expires_in")
	if !given || seconds <= 0 || seconds > deviceLongestSeconds {
		op.Skip(BlockedBy("device.response-format", "The provider gives no usable expires_in for its device codes."))
	}
	return time.Duration(seconds) * time.Second
}

// devicePollExpired polls just after an unanswered code's lifetime, and once more
// if the provider may be allowing for clocks that differ.
func devicePollExpired(op *Session, device *Device) *Reply {
	const rounding, leeway = 2 * time.Second, 20 * time.Second
	op.Wait(deviceLifetime(op, device) + rounding)
	if reply := device.Poll(); !StillPending(reply) {
		return reply
	}
	op.WaitInAnyRun(leeway)
	return device.Poll()
}

// deviceEnded expects an answer that stops the device, with no tokens.
func deviceEnded(codes ...string) Matcher[*Reply] {
	if len(codes) == 0 {
		codes = []string{"access_denied", "expired_token", "invalid_grant"}
	}
	return func(r *Reply) []Mismatch {
		if StillPending(r) {
			return BeOAuthError(codes...).As(Given)(r)
		}
		return BeOAuthError(codes...)(r)
	}
}

// deviceApproveAgain lets the user approve a code that has ended, and polls. The
// provider may stop the user anywhere on the way.
func deviceApproveAgain(op *Session, device *Device) *Reply {
	op.Visit(rpclient.Visit{URL: device.URI, User: op.Credentials(), UserCode: device.UserCode})
	return device.PollAs(device.App)
}

// deviceApproved is the control: a whole device flow that must give tokens.
func deviceApproved(app *App) *Device {
	device := app.StartDevice()
	device.Approve()
	device.Outcome().Tokens()
	return device
}

func deviceExpectTokens(device *Device) {
	if reply := device.Outcome(); Expect(reply).To(IssueTokens()) {
		Expect(reply).To(HaveStatus(http.StatusOK), HaveMember("token_type", ANonEmptyString))
	}
}

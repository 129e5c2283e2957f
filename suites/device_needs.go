package suites

import (
	"net/http"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	devicePublicClient = target.Want{
		Name:     "a public client with the device grant",
		Metadata: DeviceClient.Metadata.With(Object{"token_endpoint_auth_method": rpclient.NoAuth}),
	}

	deviceSecondClient = Need{Test: func(op *Session) *Lack { return Client(deviceOtherClient(op)).Test(op) }}

	deviceCompleteURI = Need{Test: func(op *Session) *Lack {
		if op.AppFor(DeviceClient).StartDevice().CompleteURI == "" {
			return NotOffered("The provider gives no verification_uri_complete.")
		}
		return nil
	}}

	// deviceApprovals spares a provider whose approvals never lead to tokens a row
	// of errors. That defect is not lost: device.approval-gives-tokens fails on it.
	deviceApprovals = Witnessed("No approval leads to tokens; see device.approval-gives-tokens.", func(op *Session) bool {
		device := op.AppFor(DeviceClient).StartDevice()
		return deviceNotCrash.Matches(device.Approve()) && device.Outcome().Grants()
	})

	// deviceDenials needs a way to say no, which RFC 8628 3.3 only suggests.
	deviceDenials = AllOf(deviceApprovals, Need{Test: func(op *Session) *Lack {
		device := op.AppFor(DeviceClient).StartDevice()
		response := op.Visit(rpclient.Visit{URL: device.URI, User: op.Credentials(), UserCode: device.UserCode, Deny: true})
		asks := 0
		for _, page := range response.Pages {
			if page.Kind == rpclient.ConsentPage || page.Kind == rpclient.DevicePage {
				asks++
			}
		}
		// The first of these pages only takes the code.
		if kind := response.Page().Kind; asks < 2 || kind == rpclient.ConsentPage {
			return NotConfigured("No page was found on which the user can refuse a device.", "If there is one, set login.selectors.deny in the target file.")
		}
		return nil
	}})

	deviceCanOutwait = Need{Test: func(op *Session) *Lack {
		device := op.AppFor(DeviceClient).StartDevice()
		if deviceExpiry(device) == 0 {
			return NotOffered("The provider does not say when its device codes expire.")
		}
		return Waiting(deviceExpiry(device)).Test(op)
	}}

	deviceNotCrash Matcher[*Response] = func(r *Response) []Mismatch {
		return Unless(r.Page().Status < http.StatusInternalServerError, "the end of the visit", "a page that sends the user back to the device", r.String())
	}

	deviceGrantNothing Matcher[*Reply] = func(r *Reply) []Mismatch { return Unless(!r.Grants(), "the answer", "no token", r.String()) }
)

func deviceOtherClient(op *Session) target.Want {
	first := op.AppFor(DeviceClient).ID
	return target.Want{
		Name: "a second client with the device grant", Metadata: DeviceClient.Metadata,
		Fits: func(c rpclient.Client) bool { return c.ID != first },
	}
}

// deviceExpiry is when a device code has surely expired, or 0 if that is not known.
func deviceExpiry(device *Device) time.Duration {
	const day, leeway = 24 * 60 * 60, 20 * time.Second
	seconds, ok := device.Reply.JSON.Int("expires_in")
	if !ok || seconds <= 0 || seconds > day {
		return 0
	}
	return time.Duration(seconds)*time.Second + leeway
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
		Expect(reply).To(HaveStatus(http.StatusOK), HaveMember("token_type", Present))
	}
}

package suites

import (
	"slices"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

func devicePollingChecks() []Check {
	return []Check{{
		ID: "device.pending-until-answered", Title: "A device is told to wait until the user has answered",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceFlow), Waits: DefaultInterval,
		Sends:    "Two polls, an interval apart, for a code that no user has seen.",
		Requires: "Both get authorization_pending or slow_down, as an OAuth error.",
		Why:      "Any other error makes the device give up, and tokens would sign it in without a user.",
		Mend:     "Answer 400 with authorization_pending, and keep the code until it is answered or expires.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			pending := BeOAuthError("authorization_pending", "slow_down")
			if Expect(device.Poll()).To(pending) {
				op.Wait(device.Interval)
				op.Case("the second poll", func() { Expect(device.Poll()).To(pending) })
			}
		},
	}, {
		ID: "device.approval-gives-tokens", Title: "A device gets tokens once the user has approved",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceFlow),
		Sends:    "A user who opens verification_uri, types the code, signs in and approves, and then a poll. It is tried with a public and a confidential client.",
		Requires: "The pages work, and the poll gives an access token with its token_type.",
		Why:      "This is the whole purpose of the flow.",
		Mend:     "Record the approval with the device code, and answer the next poll as you would a code exchange.",
		Run: func(op *Session) {
			var tried []string
			for _, want := range []target.Want{DeviceClient, deviceConfidentialClient, devicePublicClient} {
				if !op.Has(Client(want)) || slices.Contains(tried, op.AppFor(want).AuthMethod) {
					continue
				}
				app := op.AppFor(want)
				tried = append(tried, app.AuthMethod)
				op.Case("a client with the method "+app.AuthMethod, func() {
					device := app.StartDevice()
					if Expect(device.Approve()).To(deviceNotCrash) {
						deviceExpectTokens(device)
					}
				})
			}
		},
	}, {
		ID: "device.approval-is-for-one-device", Title: "An approval signs in only the device whose code was typed",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceFlow, deviceApprovals),
		Sends:    "Three device authorizations of one client, an approval of the second, and a poll for each.",
		Requires: "The first and the third get no tokens.",
		Why:      "Whoever starts the flow with the same app would be signed in as the next user who approves.",
		Mend:     "Record the approval with the device code that the user code stands for, not with the client.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			earlier, approved, later := app.StartDevice(), app.StartDevice(), app.StartDevice()

			approved.Approve()

			op.Case("an earlier device", func() { Expect(earlier.PollAs(app)).To(deviceGrantNothing) })
			op.Case("a later device", func() { Expect(later.PollAs(app)).To(deviceGrantNothing) })
			approved.Outcome().Tokens() // the control
		},
	}, {
		ID: "device.code-single-use", Title: "A device code gives tokens once",
		// The text has one success end the polling, but does not forbid a second. So this only warns.
		Rule: Should(RFC8628, "3.5"), Needs: Needs(DeviceFlow, deviceApprovals),
		Sends:    "Another poll with a device code that has just given tokens.",
		Requires: "No token is issued.",
		Why:      "A device code that has reached a log would give new tokens until it expires.",
		Mend:     "Delete the device code when you issue the tokens.",
		Run: func(op *Session) {
			device := deviceApproved(op.AppFor(DeviceClient))

			Expect(device.Outcome()).To(deviceGrantNothing)
		},
	}, {
		ID: "device.complete-uri-works", Title: "verification_uri_complete leads to an approval",
		Rule: May(RFC8628, "3.3.1"), Needs: Needs(DeviceFlow, deviceCompleteURI, deviceApprovals),
		Sends:    "A user who opens verification_uri_complete and approves, and then a poll.",
		Requires: "The poll gives tokens.",
		Why:      "This is the address in the QR code that most users scan.",
		Mend:     "Build it from verification_uri and the encoded user code, under the name that the page reads.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			if Expect(device.Answer(rpclient.Visit{URL: device.CompleteURI})).To(deviceNotCrash) {
				Expect(device.Outcome()).To(IssueTokens())
			}
		},
	}, {
		ID: "device.complete-uri-shows-code", Title: "After verification_uri_complete the user is shown the code",
		Rule: Should(RFC8628, "3.3.1"), Needs: Needs(DeviceFlow, deviceCompleteURI),
		Sends:    "A user who opens verification_uri_complete and goes through the pages.",
		Requires: "One of the pages shows the user code, as text or in a field.",
		Why:      "The user has typed nothing, so only the code shows that this is the device in front of them.",
		Mend:     "Show the code, and ask whether the device shows the same.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			Expect(device.Answer(rpclient.Visit{URL: device.CompleteURI})).To(func(r *Response) []Mismatch {
				shown := slices.ContainsFunc(r.Pages, func(page rpclient.Page) bool {
					return deviceHoldsCode(page.Text, device) || page.Kind == rpclient.DevicePage && deviceHoldsCode(page.HTML, device)
				})
				return Unless(shown, "the pages shown", "one with the user code", "none")
			})
		},
	}, {
		ID: "device.link-alone-approves-nothing", Title: "Opening verification_uri_complete does not approve the device",
		Rule: Should(RFC8628, "5.4"), Needs: Needs(DeviceFlow, deviceCompleteURI, deviceApprovals),
		Sends:    "A user who has approved this app before opens verification_uri_complete and touches nothing. Then the device polls.",
		Requires: "The poll gives no tokens.",
		Why:      "One click on a link in an email would hand the account to the sender's device.",
		Mend:     "Ask for a confirmation every time, whatever session or consent there is.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			deviceApproved(app)
			device := app.StartDevice()

			op.Visit(rpclient.Visit{URL: device.CompleteURI})

			Expect(device.PollAs(app)).To(deviceGrantNothing)
		},
	}, {
		ID: "device.denial-gives-access-denied", Title: "A device is told when the user has refused",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceFlow, deviceDenials),
		Sends:    "A user who types the code and refuses, and then a poll.",
		Requires: "The answer is access_denied.",
		Why:      "Otherwise the device waits until its code expires or, worse, is signed in.",
		Mend:     "Record the refusal with the device code.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			if Expect(device.Deny()).To(deviceNotCrash) {
				Expect(device.Outcome()).To(BeOAuthError("access_denied"))
			}
		},
	}, {
		ID: "device.expired-code-refused", Title: "An expired device code ends the polling",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceFlow, deviceCanOutwait), Waits: time.Second,
		Sends:    "Polls after expires_in has passed, for a code that was never answered and for one that was approved in time.",
		Requires: "The answer is expired_token, or invalid_grant from a provider that has forgotten the code.",
		Why:      "On authorization_pending the device polls for ever, and an old approval must not stay redeemable.",
		Mend:     "Check the code's expiry before its state.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			unanswered, approved := app.StartDevice(), app.StartDevice()
			if op.Has(deviceApprovals) {
				approved.Approve()
			}

			op.Wait(deviceExpiry(unanswered))

			ended := BeOAuthError("expired_token", "invalid_grant")
			op.Case("never answered", func() { Expect(unanswered.Poll()).To(ended) })
			op.Case("approved in time", func() { Expect(approved.Poll()).To(ended) })
		},
	}, {
		ID: "device.expiry-is-named", Title: "A device code that has just expired is not treated as unknown",
		Rule: Should(RFC8628, "3.5"), Needs: Needs(DeviceFlow, deviceCanOutwait), Waits: time.Second,
		Sends:    "A poll a few seconds after expires_in has passed.",
		Requires: "The answer is not invalid_grant.",
		Why:      "On expired_token a device offers a new code; on invalid_grant it can only report a failure.",
		Mend:     "Keep the record for a while after it expires.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()

			op.Wait(deviceExpiry(device))

			// Every other wrong answer is the finding of expired-code-refused.
			Expect(device.Poll()).To(func(r *Reply) []Mismatch {
				return Unless(r.JSON.String("error") != "invalid_grant", "the answer", "the error expired_token", r.String())
			})
		},
	}, {
		ID: "device.unknown-code-refused", Title: "A poll with an unknown or missing device code ends the polling",
		Rule: Must(RFC6749, "5.2"), Needs: Needs(DeviceFlow),
		Sends:    "A poll with a made-up device code, and one with none.",
		Requires: "The first gets invalid_grant or expired_token, the second invalid_request or invalid_grant.",
		Why:      "On authorization_pending a device whose code was lost polls for ever.",
		Mend:     "Tell a code that is not found from one that is not answered yet.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			app.StartDevice()
			op.Case("made up", func() { Expect(app.PollDevice(Random())).To(BeOAuthError("invalid_grant", "expired_token")) })
			op.Case("missing", func() {
				Expect(app.PollDevice("", Remove("device_code"))).To(BeOAuthError("invalid_request", "invalid_grant"))
			})
		},
	}, {
		ID: "device.code-bound-to-client", Title: "One client cannot redeem another's device code",
		Rule: Must(RFC6749, "5.2"), Needs: Needs(DeviceFlow, deviceSecondClient, deviceApprovals),
		Sends:    "An approved device code, from another client that may use the device grant.",
		Requires: "No token is issued.",
		Why:      "The user approved one app, and another would get the access.",
		Mend:     "Store the client with the code, and answer invalid_grant to any other.",
		Run: func(op *Session) {
			app, other := op.AppFor(DeviceClient), op.AppFor(deviceOtherClient(op))
			deviceApproved(other)
			device := app.StartDevice()
			device.Approve()

			Expect(device.PollAs(other)).To(BeRefusal())
		},
	}, {
		ID: "device.poll-needs-client-authentication", Title: "A confidential client must authenticate when it polls",
		Rule: Must(RFC8628, "3.4"), Needs: Needs(DeviceFlow, Client(deviceConfidentialClient), deviceApprovals),
		Sends:    "An approved device code of a confidential client, with a wrong secret, with its client_id alone, and with no client.",
		Requires: "No token is issued.",
		Why:      "A leaked device code would otherwise be enough to get the tokens.",
		Mend:     "Authenticate the client for this grant as for every other.",
		Run: func(op *Session) {
			app := op.AppFor(deviceConfidentialClient)
			deviceApproved(app)
			for _, caller := range impostorsOf(app) {
				op.Case(caller.label, func() {
					device := app.StartDevice()
					device.Approve()
					Expect(device.PollAs(caller.app, caller.edits...)).To(BeRefusal())
				})
			}
		},
	}}
}

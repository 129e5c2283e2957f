package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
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
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DevicePolls),
		Sends:    "A user who opens verification_uri, types the code, signs in and approves, and then a poll. It is tried with a public and a confidential client.",
		Requires: "The pages work, and the poll gives an access token with its token_type.",
		Why:      "This is the whole purpose of the flow.",
		Mend:     "Record the approval with the device code, and answer the next poll as you would a code exchange.",
		Run: func(op *Session) {
			for _, want := range deviceCallers(op) {
				op.Case(want.Name, func() {
					op.Need(DeviceFlowFor(want))
					device := op.AppFor(want).StartDevice()
					if Expect(device.Approve()).To(DevicePagesWork) {
						deviceExpectTokens(device)
					}
				})
			}
		},
	}, {
		ID: "device.tokens-no-store", Title: "A device's token response forbids caching",
		Rule: Must(RFC6749, "5.1"), Needs: Needs(DeviceApprovals),
		Sends:    "A poll after the user has approved.",
		Requires: "The response with the tokens has Cache-Control: no-store.",
		Why:      "A cache on the way could keep the tokens and hand them to someone else.",
		Mend:     "Set Cache-Control: no-store on every answer of the token endpoint, whatever the grant.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			device.Approve()

			Expect(device.Outcome().Tokens().Reply).To(HaveHeader("Cache-Control", WithDirective("no-store")))
		},
	}, {
		ID: "device.approval-is-for-one-device", Title: "An approval signs in only the device whose code was typed",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceApprovals),
		Sends:    "Three device authorizations of one client, an approval of the second, and a poll for each.",
		Requires: "The first and the third get no tokens.",
		Why:      "Whoever starts the flow with the same app would be signed in as the next user who approves.",
		Mend:     "Record the approval with the device code that the user code stands for, not with the client.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			earlier, approved, later := app.StartDevice(), app.StartDevice(), app.StartDevice()

			approved.Approve()

			unapproved := func(device *Device) {
				reply := device.PollAs(app)
				if reply.Crashed() && app.StartDevice().Poll().Crashed() {
					op.Skip(BlockedBy("device.pending-until-answered", "Every poll before the user's answer gets a server error."))
				}
				Expect(reply).To(BeRefusal())
			}
			op.Case("an earlier device", func() { unapproved(earlier) })
			op.Case("a later device", func() { unapproved(later) })
			approved.Outcome().Tokens() // the control
		},
	}, {
		ID: "device.code-single-use", Title: "A device code gives tokens once",
		// The text has one success end the polling, but does not forbid a second. So this only warns.
		Rule: Should(RFC8628, "3.5"), Needs: Needs(DeviceApprovals),
		Sends:    "Another poll with a device code that has just given tokens, and one more after the user has approved its user code again.",
		Requires: "Both are refused.",
		Why:      "A device code that has reached a log would give new tokens until it expires.",
		Mend:     "Delete the device code when you issue the tokens.",
		Run: func(op *Session) {
			device := deviceApproved(op.AppFor(DeviceClient))

			if Expect(device.Outcome()).To(BeRefusal()) {
				op.Case("after another approval", func() { Expect(deviceApproveAgain(op, device)).To(BeRefusal()) })
			}
		},
	}, {
		ID: "device.complete-uri-works", Title: "verification_uri_complete leads to an approval",
		// The member is optional, but one that is sent is a promise.
		Rule: Must(RFC8628, "3.2"), Needs: Needs(deviceCompleteURI),
		Sends:    "A user who opens verification_uri_complete and approves, and then a poll.",
		Requires: "The poll gives tokens.",
		Why:      "This is the address in the QR code that most users scan.",
		Mend:     "Build it from verification_uri and the encoded user code, under the name that the page reads.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			if Expect(device.Answer(rpclient.Visit{URL: device.CompleteURI})).To(DevicePagesWork) {
				Expect(device.Outcome()).To(IssueTokens())
			}
		},
	}, {
		ID: "device.complete-uri-shows-code", Title: "After verification_uri_complete the user is shown the code",
		Rule: Should(RFC8628, "3.3.1"), Needs: Needs(deviceCompleteURIWorks),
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
		Rule: Should(RFC8628, "5.4"), Needs: Needs(deviceCompleteURIWorks),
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
		ID: "device.unknown-code-refused", Title: "A poll with an unknown or missing device code ends the polling",
		Rule: Must(RFC6749, "5.2"), Needs: Needs(DevicePolls),
		Sends:    "A poll with a made-up device code, and one with none.",
		Requires: "The first gets invalid_grant or expired_token, the second invalid_request or invalid_grant.",
		Why:      "On authorization_pending a device whose code was lost polls for ever.",
		Mend:     "Tell a code that is not found from one that is not answered yet.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			op.Case("made up", func() { Expect(app.PollDevice(Random())).To(BeOAuthError("invalid_grant", "expired_token")) })
			op.Case("missing", func() {
				Expect(app.PollDevice("", Remove("device_code"))).To(BeOAuthError("invalid_request", "invalid_grant"))
			})
		},
	}, {
		ID: "device.code-bound-to-client", Title: "One client cannot redeem another's device code",
		Rule: Must(RFC6749, "5.2"), Needs: Needs(DeviceApprovals),
		Sends:    "An approved device code, from another client that may use the device grant.",
		Requires: "No token is issued.",
		Why:      "The user approved one app, and another would get the access.",
		Mend:     "Store the client with the code, and answer invalid_grant to any other.",
		Run: func(op *Session) {
			op.Need(DeviceAllowed(deviceOtherClient(op)))
			app, other := op.AppFor(DeviceClient), op.AppFor(deviceOtherClient(op))
			device := app.StartDevice()
			device.Approve()

			// A refusal proves something only of a client that can get tokens of its own.
			if Expect(device.OutcomeFor(other)).To(BeRefusal()) {
				op.Need(deviceSecondClient)
			}
		},
	}, {
		ID: "device.poll-needs-client-authentication", Title: "A confidential client must authenticate when it polls",
		Rule: Must(RFC8628, "3.4"), Needs: Needs(DeviceApprovalsFor(deviceConfidentialClient)),
		Sends:    "An approved device code of a confidential client, with a wrong secret, with its client_id alone, and with no client.",
		Requires: "No token is issued.",
		Why:      "A leaked device code would otherwise be enough to get the tokens.",
		Mend:     "Authenticate the client for this grant as for every other.",
		Run: func(op *Session) {
			app := op.AppFor(deviceConfidentialClient)
			for _, caller := range impostorsOf(app) {
				op.Case(caller.label, func() {
					device := app.StartDevice()
					device.Approve()
					Expect(device.OutcomeFor(caller.app, caller.edits...)).To(BeRefusal())
				})
			}
		},
	}}
}

package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
)

// deviceUsualLifetime is the wait that is declared before the real one is known.
const deviceUsualLifetime = 10 * time.Minute

func deviceEndChecks() []Check {
	return []Check{{
		ID: "device.denial-gives-access-denied", Title: "A device is told when the user has refused",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DeviceApprovals),
		Sends:    "A user who types the code and refuses, and then two polls.",
		Requires: "The first answer is access_denied, and the second gives no tokens.",
		Why:      "Otherwise the device waits until its code expires or, worse, is signed in.",
		Mend:     "Record the refusal with the device code.",
		Run: func(op *Session) {
			device, visit, told := deviceRefused(op)
			if Expect(visit).To(DevicePagesWork) && Expect(told).To(deviceEnded("access_denied")) {
				op.Case("the next poll", func() { Expect(device.Poll()).To(deviceGrantNothing) })
			}
		},
	}, {
		ID: "device.denial-is-final", Title: "A device that the user has refused stays refused",
		// The text ends the polling at a refusal, but says nothing of a device that goes on. So this only warns.
		Rule: Should(RFC8628, "3.5"), Needs: Needs(DeviceApprovals),
		Sends:    "After a refusal and its poll, another poll. Then the user types the same code and approves, and the device polls again.",
		Requires: "Each poll gets access_denied, expired_token or invalid_grant.",
		Why:      "A phisher whose code was refused could try it on the next victim.",
		Mend:     "Keep the refusal until the code expires or delete both codes, and take no second answer.",
		Run: func(op *Session) {
			device, visit, told := deviceRefused(op)
			if !DevicePagesWork.Matches(visit) || !deviceEnded().Matches(told) {
				op.Skip(BlockedBy("device.denial-gives-access-denied", "A refusal does not end the polling."))
			}

			op.Case("the next poll", func() { Expect(device.PollAs(device.App)).To(deviceEnded()) })
			op.Case("after an approval", func() { Expect(deviceApproveAgain(op, device)).To(deviceEnded()) })
		},
	}, {
		ID: "device.expired-code-refused", Title: "An expired device code ends the polling",
		Rule: Must(RFC8628, "3.5"), Needs: Needs(DevicePolls), Waits: deviceUsualLifetime,
		Sends:    "Polls after the lifetime has passed, for a code that was never answered, one that was approved in time, and one that was approved too late.",
		Requires: "The answer is expired_token, or invalid_grant from a provider that has forgotten the code.",
		Why:      "On authorization_pending the device polls for ever, and an old approval must not stay redeemable.",
		Mend:     "Check the code's expiry before its state.",
		Run: func(op *Session) {
			app, approvals := op.AppFor(DeviceClient), op.Has(DeviceApprovals)
			approved, unanswered := app.StartDevice(), app.StartDevice()
			if approvals {
				approved.Approve()
			}

			ended := deviceEnded("expired_token", "invalid_grant")
			reply := devicePollExpired(op, unanswered)
			op.Case("never answered", func() { Expect(reply).To(ended) })
			if approvals {
				op.Case("approved in time", func() { Expect(approved.Poll()).To(ended) })
				op.Case("approved too late", func() { Expect(deviceApproveAgain(op, unanswered)).To(deviceGrantNothing) })
			}
		},
	}, {
		ID: "device.expiry-is-named", Title: "A device code that has just expired is not treated as unknown",
		Rule: Should(RFC8628, "3.5"), Needs: Needs(DevicePolls), Waits: deviceUsualLifetime,
		Sends:    "A poll a few seconds after the lifetime has passed.",
		Requires: "The answer is expired_token, not invalid_grant.",
		Why:      "On expired_token a device offers a new code; on invalid_grant it can only report a failure.",
		Mend:     "Keep the record for a while after it expires.",
		Run: func(op *Session) {
			reply := devicePollExpired(op, op.AppFor(DeviceClient).StartDevice())
			if !deviceEnded("expired_token", "invalid_grant").Matches(reply) {
				op.Skip(BlockedBy("device.expired-code-refused", "An expired device code does not end the polling."))
			}

			Expect(reply).To(BeOAuthError("expired_token"))
		},
	}}
}

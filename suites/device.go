package suites

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

func deviceChecks() []Check {
	return []Check{{
		ID: "device.grant-advertised", Title: "A provider with a device endpoint lists the device grant",
		Rule: Should(RFC8628, "4"), Needs: Needs(discoveryHas("device_authorization_endpoint")),
		Sends:    "A request for the discovery document.",
		Requires: "If it names a device_authorization_endpoint, grant_types_supported has the device grant.",
		Why:      "That entry is how support for the flow is declared.",
		Mend:     "Add " + DeviceGrant + " to grant_types_supported.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember("grant_types_supported", Including(DeviceGrant)))
		},
	}, {
		ID: "device.response-format", Title: "A device authorization has the required members, with their types",
		Rule: Must(RFC8628, "3.2"), Needs: Needs(DeviceAllowed(DeviceClient)),
		Sends:    "A device authorization request, by a public and by a confidential client.",
		Requires: "The answer is JSON with status 200, device_code, user_code, verification_uri and expires_in. Times are numbers of seconds.",
		Why:      "A device can neither instruct its user nor poll without them.",
		Mend:     "Use the names of the RFC (verification_uri, not verification_url), and write times as JSON numbers.",
		Run: func(op *Session) {
			for _, want := range deviceCallers(op) {
				op.Case(want.Name, func() {
					op.Need(DeviceAllowed(want))
					deviceExpectFormat(op.AppFor(want).RequestDevice())
				})
			}
		},
	}, {
		ID: "device.codes-unique", Title: "Each device authorization gets its own codes",
		Rule: Must(RFC8628, "3.2"), Needs: Needs(DeviceFlow),
		Sends:    "Two identical device authorization requests.",
		Requires: "The device codes differ, and so do the user codes.",
		Why:      "With a shared code, one user's approval signs another user's device in.",
		Mend:     "Draw both codes at random for every request.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			first, second := app.StartDevice(), app.StartDevice()
			Expect(second.Reply).To(HaveMember("device_code", Not(Exactly(first.Code))), HaveMember("user_code", Not(Exactly(first.UserCode))))
		},
	}, {
		ID: "device.device-code-entropy", Title: "A device code is too long to guess",
		Rule: Should(RFC8628, "5.2"), Needs: Needs(DeviceFlow),
		Sends:    "Several device authorization requests.",
		Requires: "The part of the device code that varies has room for 120 bits. A random UUID is enough.",
		Why:      "Whoever guesses a device code receives the tokens once the user approves.",
		Mend:     "Use at least 128 bits from a secure random generator.",
		Run: func(op *Session) {
			// The text asks for "very high entropy" and names no number.
			deviceExpectRoom(op, "device_code", 120)
		},
	}, {
		ID: "device.user-code-entropy", Title: "A user code is not trivial to guess",
		Rule: Should(RFC8628, "5.1"), Needs: Needs(DeviceFlow),
		Sends:    "Several device authorization requests.",
		Requires: "There are at least about a million possible user codes. Below that, no rate limit keeps guessing infeasible.",
		Why:      "Whoever guesses a user code can sign somebody else's device in to their own account.",
		Mend:     "Use eight letters out of twenty, as the RFC's example does, and limit the attempts.",
		Run: func(op *Session) {
			deviceExpectRoom(op, "user_code", 19)
		},
	}, {
		ID: "device.uri-without-user-code", Title: "The verification URI does not hold the user code",
		Rule: Should(RFC8628, "3.3"), Needs: Needs(DeviceFlow),
		Sends:    "A device authorization request.",
		Requires: "verification_uri does not contain the user code.",
		Why:      "The user has to type this address, and a slip in it cannot be pointed out.",
		Mend:     "Put the address with the code in verification_uri_complete.",
		Run: func(op *Session) {
			device := op.AppFor(DeviceClient).StartDevice()
			That(device.Reply, "the verification URI", device.URI,
				Where("an address without the user code", func(uri string) bool { return !deviceHoldsCode(uri, device) }))
		},
	}, {
		ID: "device.unknown-parameter-ignored", Title: "The device endpoint ignores an unknown parameter",
		Rule: Must(RFC8628, "3.1"), Needs: Needs(DeviceFlow),
		Sends:    "A device authorization request with a parameter that no standard defines.",
		Requires: "The codes are issued.",
		Why:      "Extensions add parameters, and clients send them to every provider.",
		Mend:     "Read the parameters that you know, and leave the rest alone.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			app.StartDevice()
			Expect(app.RequestDevice(Set("future_extension", "1"))).To(deviceIssueCodes)
		},
	}, {
		ID: "device.empty-parameter-ignored", Title: "The device endpoint treats an empty parameter as absent",
		Rule: Must(RFC8628, "3.1"), Needs: Needs(DeviceFlow),
		Sends:    "Device authorization requests with an empty resource and, where scope may be left out, an empty scope.",
		Requires: "The codes are issued, as they are without the parameter.",
		Why:      "Some libraries send every parameter, set or not.",
		Mend:     "Drop parameters with no value before validating.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			app.StartDevice()
			op.Case("resource", func() { Expect(app.RequestDevice(Set("resource", ""))).To(deviceIssueCodes) })
			if deviceIssueCodes.Matches(app.RequestDevice(Remove("scope"))) {
				op.Case("scope", func() { Expect(app.RequestDevice(Scope(""))).To(deviceIssueCodes) })
			}
		},
	}, {
		ID: "device.repeated-parameter-refused", Title: "The device endpoint refuses a repeated parameter",
		// The MUST NOT is on the sender. The provider's part is the definition of invalid_request.
		Rule: Should(RFC8628, "3.1"), Needs: Needs(DeviceFlow),
		Sends:    "A device authorization request with scope twice.",
		Requires: "The answer is invalid_request.",
		Why:      "A gateway and the provider may each read a different one of the two values.",
		Mend:     "Refuse any request in which a parameter occurs more than once.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			scope := cmp.Or(app.DeviceScope(), "openid")

			Expect(app.RequestDevice(Scope(scope), Add("scope", scope))).To(BeOAuthError("invalid_request", "invalid_scope"))
		},
	}, {
		ID: "device.unknown-client-refused", Title: "The device endpoint refuses a request without a known client",
		Rule: Must(RFC8628, "3.2"), Needs: Needs(DeviceFlow),
		Sends:    "Device authorization requests with a made-up client_id, and with none.",
		Requires: "Each gets an OAuth error, as at the token endpoint.",
		Why:      "The user would be asked to approve an app that the provider knows nothing about.",
		Mend:     "Look the client up first, and answer invalid_client.",
		Run: func(op *Session) {
			app := op.AppFor(DeviceClient)
			app.StartDevice()
			bare := app.WithAuthMethod(rpclient.NoAuth)
			refused := BeOAuthError("invalid_client", "unauthorized_client", "invalid_request")
			op.Case("a made-up client", func() { Expect(bare.RequestDevice(Set("client_id", Random()))).To(refused) })
			op.Case("no client", func() { Expect(bare.RequestDevice(Remove("client_id"))).To(refused) })
		},
	}, {
		ID: "device.needs-client-authentication", Title: "A confidential client must authenticate at the device endpoint",
		Rule: Must(RFC8628, "3.1"), Needs: Needs(DeviceFlow, DeviceFlowFor(deviceConfidentialClient)),
		Sends:    "Device authorization requests for a confidential client, with a wrong secret and with none.",
		Requires: "No codes are issued.",
		Why:      "Anyone could otherwise put a trusted app's name before the user.",
		Mend:     "Authenticate the client as the token endpoint does.",
		Run: func(op *Session) {
			app := op.AppFor(deviceConfidentialClient)
			app.StartDevice()
			op.Case("a wrong secret", func() { Expect(app.WithSecret(Random()).RequestDevice()).To(BeRefusal()) })
			op.Case("client_id alone", func() { Expect(app.WithAuthMethod(rpclient.NoAuth).RequestDevice()).To(BeRefusal()) })
		},
	}, {
		ID: "device.grant-must-be-allowed", Title: "A client without the device grant cannot use it",
		// The text defines the error, but does not oblige a provider to keep grants by client.
		Rule: Should(RFC6749, "5.2"), Needs: Needs(DeviceApprovals, Client(deviceForbiddenClient)),
		Sends:    "The device flow, for a client whose grant types do not include it.",
		Requires: "One of the two endpoints refuses, and no token is issued.",
		Why:      "The device flow is easy to phish, so operators turn it on only for the clients that need it.",
		Mend:     "Check the client's grant types at the device endpoint, and answer unauthorized_client.",
		Run: func(op *Session) {
			app := op.AppFor(deviceForbiddenClient)
			app.RestsOnGrantTypes()

			reply := app.RequestDevice()
			if deviceIssueCodes.Matches(reply) {
				device := app.DeviceIn(reply)
				device.Approve()
				reply = device.Outcome()
			}

			Expect(reply).To(BeRefusal())
		},
	}}
}

var (
	deviceConfidentialClient = target.Want{
		Name: "a client with a secret and the device grant", Metadata: DeviceClient.Metadata, Fits: ConfidentialClient.Fits,
	}
	deviceForbiddenClient = target.Want{
		Name: "a client whose grant_types are given and lack the device grant",
		Fits: func(c rpclient.Client) bool {
			return !c.Metadata.Bool("grant_types_assumed") && !slices.Contains(c.Metadata.Strings("grant_types"), DeviceGrant)
		},
	}

	deviceIssueCodes Matcher[*Reply] = func(r *Reply) []Mismatch {
		return Unless(r.JSON.String("device_code") != "", "the answer", "a device code", r.String())
	}

	anAbsoluteWebAddress = Where("an absolute http or https URL", func(address string) bool {
		parsed, err := url.Parse(address)
		return err == nil && parsed.Host != "" && (parsed.Scheme == "http" || parsed.Scheme == "https")
	})
)

func deviceExpectFormat(reply *Reply) {
	seconds := func(least float64) Condition {
		return Where("a believable number of seconds", func(number json.Number) bool {
			value, err := number.Float64()
			return err == nil && value >= least && value <= deviceLongestSeconds
		})
	}
	if Expect(reply).To(HaveStatus(http.StatusOK)) {
		Expect(reply).To(HaveMediaType("application/json"),
			HaveMember("device_code", ANonEmptyString), HaveMember("user_code", ANonEmptyString),
			HaveMember("verification_uri", anAbsoluteWebAddress), HaveMember("verification_uri_complete", Optional(anAbsoluteWebAddress)),
			HaveMember("expires_in", seconds(1)), HaveMember("interval", Optional(seconds(0))))
	}
}

// deviceHoldsCode finds the user code however it is punctuated or cased.
func deviceHoldsCode(text string, device *Device) bool {
	plain := strings.NewReplacer("-", "", "%20", "", "+", "", " ", "")
	return strings.Contains(strings.ToUpper(plain.Replace(text)), strings.ToUpper(plain.Replace(device.UserCode)))
}

// deviceExpectRoom judges an upper bound on a code's entropy, so that a sound
// code never falls short by chance.
func deviceExpectRoom(op *Session, member string, leastBits int) {
	// With fewer, a digit of a short code would now and then look fixed.
	codes := make([]string, 8)
	for i := range codes {
		codes[i] = op.AppFor(DeviceClient).StartDevice().Reply.JSON.String(member)
	}
	op.That("the bits that "+member+" has room for", entropyCeiling(codes), entropyAtLeast(leastBits))
}

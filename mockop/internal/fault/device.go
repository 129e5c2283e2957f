package fault

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func deviceFaults() []Fault {
	return slices.Concat(deviceRequestFaults(), devicePageFaults(), devicePollFaults(), deviceEndFaults())
}

func deviceRequestFaults() []Fault {
	answer := func(name, summary string, edit func(oauth.Object)) Fault {
		return Fault{Name: name, Summary: summary, At: At(DeviceAuthorization), Response: func(c *Context, r *Response) {
			if !c.Refused() && r.JSON != nil {
				edit(r.JSON)
			}
		}}
	}
	code := func(name, summary, parameter string, value func(c *Context, sound string) string) Fault {
		return Fault{Name: name, Summary: summary, Secret: func(c *Context, s *Secret) {
			if s.Name == parameter {
				s.Value = value(c, s.Value)
			}
		}}
	}
	refuseParams := func(bad func(name string, values []string) bool) Refusals {
		return Refusals{"device.single-parameters": func(c *Context) *oauth.Error {
			for _, name := range slices.Sorted(maps.Keys(c.Sent)) {
				if bad(name, c.Sent[name]) {
					return oauth.InvalidRequest("the parameter %s is not acceptable", name)
				}
			}
			return nil
		}}
	}
	known := oauth.List{"client_id", "client_secret", "client_assertion", "client_assertion_type", "scope", "resource", "audience", "acr_values"}
	return []Fault{
		{
			Name: "device-grant-unlisted", Summary: "Discovery has a device endpoint but does not list the device grant.",
			At: At(Discovery, OAuthMetadata), Response: func(_ *Context, r *Response) {
				r.Set("grant_types_supported", r.JSON.Texts("grant_types_supported").Without(oauth.GrantDevice))
			},
		},
		answer("device-verification-url", "The device's address is named verification_url, as in early drafts.", func(body oauth.Object) {
			body["verification_url"] = body["verification_uri"]
			delete(body, "verification_uri")
		}),
		answer("device-times-as-strings", "A device authorization gives expires_in and interval as strings.", func(body oauth.Object) {
			body["expires_in"], body["interval"] = fmt.Sprint(body["expires_in"]), fmt.Sprint(body["interval"])
		}),
		answer("device-user-code-in-uri", "verification_uri holds the user code.", func(body oauth.Object) {
			body["verification_uri"] = body.Text("verification_uri") + "?user_code=" + body.Text("user_code")
		}),
		answer("device-complete-uri-wrong", "verification_uri_complete puts the code in the path, where no page is.", func(body oauth.Object) {
			body["verification_uri_complete"] = body.Text("verification_uri") + "/" + body.Text("user_code")
		}),
		code("device-code-short", "Device codes have eight characters.", "device_code",
			func(_ *Context, sound string) string { return sound[len(sound)-8:] }),
		code("device-user-code-four-digits", "User codes have four digits.", "user_code",
			func(*Context, string) string { return fmt.Sprintf("%04d", rand.IntN(10_000)) }),
		code("device-user-code-per-client", "Every device of a client gets the same user code.", "user_code",
			func(c *Context, _ string) string {
				return strings.ToUpper(fmt.Sprintf("%.8x", store.TokenKey(c.Client.ID)))
			}),
		{
			Name: "device-refuses-unknown-parameter", Summary: "The device endpoint refuses parameters that it does not know.",
			Stricter: refuseParams(func(name string, _ []string) bool { return !known.Has(name) }),
		},
		{
			Name: "device-refuses-empty-parameter", Summary: "The device endpoint refuses parameters with no value.",
			Stricter: refuseParams(func(_ string, values []string) bool { return slices.Contains(values, "") }),
		},
		{
			Name: "device-takes-repeated-parameter", Summary: "The device endpoint takes the first of two values.",
			Skip: Rules("device.single-parameters"),
		},
		{
			Name: "device-unknown-client-crashes", Summary: "An unknown client makes the device endpoint answer 500.",
			At: At(DeviceAuthorization), Errors: Errors{"client.known": func(e *oauth.Error) {
				e.Code, e.Status, e.Challenge = "server_error", http.StatusInternalServerError, ""
			}},
		},
		{
			Name: "device-endpoint-crashes", Summary: "The device endpoint answers 500 to every request.",
			At: At(DeviceAuthorization), Response: func(_ *Context, r *Response) {
				r.Replace(http.StatusInternalServerError, "text/plain", "Internal Server Error")
			},
		},
		{
			Name: "device-unauthenticated", Summary: "The device endpoint does not check a client's secret.",
			At: At(DeviceAuthorization), Skip: Rules("client.credentials-present", "client.secret-matches"),
		},
		{
			Name: "device-any-client", Summary: "Every client may use the device grant.",
			When: func(c *Context) bool { return c.Endpoint == DeviceAuthorization || c.GrantType() == oauth.GrantDevice },
			Client: func(_ *Context, client *directory.Client) {
				client.GrantTypes = []string{oauth.GrantDevice}
			},
		},
		{
			Name: "legal-device-without-openid", Summary: "The device endpoint refuses the scope openid.", Kind: Legal,
			Stricter: Refusals{"device.grant-allowed": func(c *Context) *oauth.Error {
				if oauth.ParseList(c.Param("scope")).Has(oauth.ScopeOpenID) {
					return oauth.Refuse("invalid_scope", "a device gets no ID token")
				}
				return nil
			}},
		},
		{
			Name: "legal-device-minimal", Summary: "A device authorization has no verification_uri_complete and no interval.", Kind: Legal,
			At: At(DeviceAuthorization), Policy: func(s *dialect.Settings) { s.Device.CompleteURI = false },
			Response: func(_ *Context, r *Response) { delete(r.JSON, "interval") },
		},
	}
}

func devicePageFaults() []Fault {
	forDevice := func(c *Context) bool { return c.Auth.DeviceCode != "" }
	return []Fault{
		{
			Name: "device-link-approves", Summary: "verification_uri_complete approves the device of a signed-in user without a question.",
			When:    func(c *Context) bool { return c.Endpoint == DeviceVerification && c.HTTP.URL.Query().Has("user_code") },
			Request: func(c *Context) { c.HTTP.Method = http.MethodPost },
			Skip:    Rules("consent.device", "consent.given"),
		},
		{
			Name: "device-link-hides-code", Summary: "After verification_uri_complete, no page shows the user code.",
			At: At(DeviceVerification, Interaction),
			Request: func(c *Context) {
				if c.Endpoint == DeviceVerification && c.HTTP.URL.Query().Has("user_code") {
					c.HTTP.Method = http.MethodPost
				}
			},
			Response: func(c *Context, r *Response) {
				if c.Auth.UserCode != "" {
					r.Body = bytes.ReplaceAll(r.Body, []byte(c.Auth.UserCode), []byte("that you expect"))
				}
			},
		},
		{
			Name: "legal-device-notice-above-form", Summary: "The notice that ends a device's approval stands above an empty form for a user code.", Kind: Legal,
			At: At(DeviceVerification, Interaction), When: forDevice,
			Response: func(_ *Context, r *Response) {
				const form = `<form method="post"><label for="user_code">The code that your device shows</label>` +
					`<input id="user_code" name="user_code" type="text"><button type="submit">Continue</button></form></main>`
				if r.Status == http.StatusOK && !bytes.Contains(r.Body, []byte("<form")) {
					r.Body = bytes.Replace(r.Body, []byte("</main>"), []byte(form), 1)
				}
			},
		},
		{
			Name: "device-denial-approves", Summary: "A device is approved whichever button the user presses.",
			When: forDevice, Skip: Rules("consent.denial-refuses"),
		},
	}
}

func devicePollFaults() []Fault {
	answers := func(rule, code string) Errors { return Errors{rule: func(e *oauth.Error) { e.Code = code }} }
	return []Fault{
		{
			Name: "device-pending-as-invalid-grant", Summary: "A poll before the user's answer gets invalid_grant.",
			Errors: answers("device-code.approved", "invalid_grant"),
		},
		{
			Name: "device-needs-no-approval", Summary: "A poll gives tokens before any user has answered.",
			Skip: Rules("device-code.approved"),
		},
		{
			Name: "device-approval-crashes", Summary: "The poll after an approval is answered with 500.",
			Stricter: Refusals{"device-code.approved": func(*Context) *oauth.Error {
				return oauth.Refuse("server_error", "the tokens could not be made").WithStatus(http.StatusInternalServerError)
			}},
		},
		{
			Name: "device-denial-as-invalid-grant", Summary: "A poll after the user's refusal gets invalid_grant.",
			Errors: answers("device-code.not-denied", "invalid_grant"),
		},
		{
			Name: "device-code-never-expires", Summary: "An expired device code stays pending, or gives tokens.",
			Skip: Rules("device-code.unexpired"),
		},
		{
			Name: "device-expiry-as-invalid-grant", Summary: "An expired device code gets invalid_grant, not expired_token.",
			Errors: answers("device-code.unexpired", "invalid_grant"),
		},
		{
			Name: "device-unknown-code-pending", Summary: "A device code that was never issued gets authorization_pending.",
			Errors: answers("device-code.known", "authorization_pending"),
		},
		{
			Name: "device-code-reusable", Summary: "An approved device code gives tokens again and again.",
			Skip: Rules("device-code.single-use"),
		},
		{
			Name: "device-code-any-client", Summary: "Any client can redeem a device code.",
			Skip: Rules("device-code.same-client"),
		},
		{
			Name: "device-tokens-cacheable", Summary: "The device grant's token response has no Cache-Control.",
			When: OnGrant(oauth.GrantDevice), Response: func(_ *Context, r *Response) { r.Header.Del("Cache-Control") },
		},
		{
			Name: "device-grant-unknown", Summary: "The device endpoint gives codes, but the token endpoint does not know the grant.",
			At: At(Token), Policy: withoutGrant(oauth.GrantDevice),
		},
		{
			Name: "device-poll-unauthenticated", Summary: "A poll does not check the client's secret.",
			When: OnGrant(oauth.GrantDevice), Skip: Rules("client.credentials-present", "client.secret-matches"),
		},
	}
}

// deviceEndFaults reopen a device authorization that has ended.
func deviceEndFaults() []Fault {
	onUserCode := func(change func(*Context, *store.Device)) func(*Context) {
		return func(c *Context) {
			if deviceCode, known := c.Store.UserCodes.Get(strings.ReplaceAll(c.Param("user_code"), "-", "")); known {
				c.Store.Devices.Update(deviceCode, func(d *store.Device) { change(c, d) })
			}
		}
	}
	return []Fault{
		{
			Name: "device-denial-told-once", Summary: "After one access_denied, a refused device is pending again.",
			When: OnGrant(oauth.GrantDevice), Response: func(c *Context, _ *Response) {
				c.Store.Devices.Update(c.Param("device_code"), func(d *store.Device) { d.Denied = false })
			},
		},
		{
			Name: "device-denial-reversible", Summary: "A user code that was refused can be typed again and approved.",
			At: At(DeviceVerification), Request: onUserCode(func(_ *Context, d *store.Device) { d.Denied = false }),
		},
		{
			Name: "device-user-code-reusable", Summary: "Approving a spent user code again makes its device code good for more tokens.",
			At: At(DeviceVerification), Request: onUserCode(func(_ *Context, d *store.Device) {
				if d.Spent {
					d.Grant, d.Spent = nil, false
				}
			}),
		},
		{
			Name: "device-approval-renews-expiry", Summary: "Typing an expired user code gives its device code a new lifetime.",
			At: At(DeviceVerification), Request: onUserCode(func(c *Context, d *store.Device) {
				d.Expires = c.Now.Add(c.Settings.Lifetimes.DeviceCode.Std())
			}),
		},
	}
}

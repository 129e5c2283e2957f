package authorize

import (
	"crypto/rand"
	"math/big"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
	"github.com/opvet/opvet/mockop/internal/store"
)

var deviceRequestRules = []rule{
	{Name: "device.single-parameters", Spec: "RFC 8628 3.1", Check: func(r *request) *oauth.Error {
		return core.Repeated(r.Params)
	}},
	{Name: "device.grant-allowed", Spec: "RFC 8628 3.2", Check: func(r *request) *oauth.Error {
		if !r.Client.MayUseGrant(r.Settings, oauth.GrantDevice) {
			return oauth.Refuse("unauthorized_client", "client %q may not use the device grant; see its grant_types", r.Client.ID)
		}
		return nil
	}},
}

// DeviceAuthorization gives a device its codes (RFC 8628 3.2).
func DeviceAuthorization(c *core.Call) *oauth.Error {
	if refusal := clientauth.Authenticate(c); refusal != nil {
		return refusal
	}
	c.Auth = &store.AuthRequest{Params: c.Params, ClientID: c.Client.ID, ACRValues: oauth.ParseList(c.Param("acr_values"))}
	if refusal := core.ApplyAll(c, &request{Call: c}, deviceRequestRules, scopeRules, targetRules); refusal != nil {
		return refusal
	}
	c.Auth.DeviceCode, c.Auth.UserCode = c.NewSecret("device_code"), c.EditSecret("user_code", newUserCode())
	editRequest(c)

	lifetime, interval := c.Client.Lifetimes(c.Settings).DeviceCode, c.Settings.Device.Interval
	device := store.Device{Request: c.Auth, Expires: c.Now.Add(lifetime.Std()), Interval: interval.Std()}
	c.Store.Devices.Put(c.Auth.DeviceCode, device, device.Expires.Add(store.Afterlife))
	c.Store.UserCodes.Put(normalUserCode(c.Auth.UserCode), c.Auth.DeviceCode, device.Expires.Add(store.Afterlife))

	address := c.Provider.BrowserURL(c.Settings.Paths.DeviceVerification)
	response := oauth.Object{
		"device_code": c.Auth.DeviceCode, "user_code": c.Auth.UserCode, "verification_uri": address,
		"expires_in": lifetime.Seconds(), "interval": max(interval.Seconds(), 1),
	}
	if c.Settings.Device.CompleteURI {
		response["verification_uri_complete"] = oauth.AddQuery(address, url.Values{"user_code": {c.Auth.UserCode}})
	}
	c.JSON(http.StatusOK, response)
	return nil
}

// newUserCode follows the example of RFC 8628 6.1: eight consonants.
func newUserCode() string {
	const letters = "BCDFGHJKLMNPQRSTVWXZ"
	code := []byte("....-....")
	for i := range code {
		if code[i] == '.' {
			n, _ := rand.Int(rand.Reader, big.NewInt(int64(len(letters)))) // the reader never fails
			code[i] = letters[n.Int64()]
		}
	}
	return string(code)
}

func normalUserCode(typed string) string {
	return strings.NewReplacer("-", "", " ", "").Replace(strings.ToUpper(typed))
}

// typedCode is the device authorization that a user code stands for.
type typedCode struct {
	*core.Call
	device store.Device
}

var userCodeRules = []core.Rule[*typedCode]{
	{Name: "user-code.unexpired", Spec: "RFC 8628 3.2", Check: func(t *typedCode) *oauth.Error {
		if !t.Now.Before(t.device.Expires) {
			return oauth.Refuse("expired_token", "That code has expired. Start again on the device.")
		}
		return nil
	}},
	{Name: "user-code.single-use", Spec: "RFC 8628 3.3", Check: func(t *typedCode) *oauth.Error {
		if t.device.Grant != nil || t.device.Denied {
			return oauth.InvalidGrant("That code has been used. Start again on the device.")
		}
		return nil
	}},
}

// DeviceVerification asks for the user code, then starts the login.
func DeviceVerification(c *core.Call) *oauth.Error {
	page := pages.Device{Action: c.Provider.FormAction(c.Settings.Paths.DeviceVerification), UserCode: c.Param("user_code")}
	if c.HTTP.Method != http.MethodPost {
		c.Show(http.StatusOK, page)
		return nil
	}
	deviceCode, _ := c.Store.UserCodes.Get(normalUserCode(page.UserCode))
	refusal := oauth.InvalidGrant("That code is not known. Check it and try again.")
	if device, ok := c.Store.Devices.Get(deviceCode); ok {
		c.Auth = device.Request
		c.Identify(c.Auth.ClientID)
		if refusal = core.Apply(c, userCodeRules, &typedCode{c, device}); refusal == nil {
			return start(c, nil)
		}
	}
	c.Refusal, page.Problem = refusal, refusal.Description
	c.Show(http.StatusBadRequest, page)
	return nil
}

func (f *flow) finishDevice(refusal *oauth.Error) *oauth.Error {
	var grant *store.Grant
	page := pages.Message{Title: "Device connected", Text: "You can go back to your device."}
	if device, ok := f.Store.Devices.Get(f.Auth.DeviceCode); ok {
		// The code may have run out while the user was signing in.
		if late := core.Apply(f.Call, userCodeRules, &typedCode{f.Call, device}); late != nil {
			return late
		}
	}
	if refusal == nil {
		grant = f.grant()
	} else {
		f.Refusal, page = refusal, pages.Message{Title: "Device not connected", Text: "The device was given no access."}
	}
	// The first answer stands, if two browsers hold the same code.
	before, ok := f.Store.Devices.Update(f.Auth.DeviceCode, func(d *store.Device) {
		if d.Grant == nil && !d.Denied {
			d.Grant, d.Denied = grant, grant == nil
		}
	})
	if !ok || before.Grant != nil || before.Denied {
		return staleInteraction()
	}
	f.Show(http.StatusOK, page)
	return nil
}

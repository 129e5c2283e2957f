package server_test

import (
	"net/http"
	"testing"
	"time"

	. "github.com/onsi/gomega"
	"github.com/pquerna/otp/totp"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func TestSessionAndConsentAreRemembered(t *testing.T) {
	r := start(t, "standard")
	first := r.claims(r.login().Text("id_token"))
	silent := func(changes ...with) string {
		return r.ask(append(changes, with{"prompt": "none"})...).params().Get("error")
	}
	r.Expect(silent()).To(BeEmpty())
	r.Expect(silent(with{"scope": "openid phone"})).To(Equal("consent_required"))
	r.Expect(silent(with{"client_id": "web2"})).To(Equal("consent_required"))
	r.Expect(silent(with{"client_id": "first-party"})).To(BeEmpty())
	r.Expect(silent(with{"claims": `{"id_token":{"sub":{"value":"usr_bob"}}}`})).To(Equal("login_required"))
	r.Expect(r.ask(with{"prompt": "consent"}).title()).To(Equal("Allow access?"))

	r.Clock.Advance(time.Hour)
	r.Expect(silent(with{"max_age": "100000"})).To(BeEmpty())
	r.Expect(silent(with{"max_age": "60"})).To(Equal("login_required"))
	for _, change := range []with{{"prompt": "login"}, {"prompt": "select_account"}, {"max_age": "0"}} {
		r.Expect(r.ask(change).title()).To(Equal("Sign in"))
	}
	again := r.claims(r.login(with{"max_age": "0"}).Text("id_token"))
	r.Expect(again["auth_time"]).To(BeNumerically(">=", first["auth_time"].(float64)+3600))
	r.Expect(again["sid"]).To(Equal(first["sid"]))
}

func TestAHintNamesTheOnlyAcceptableUser(t *testing.T) {
	r := start(t, "standard")
	tokens := r.login()
	hint := with{"id_token_hint": tokens.Text("id_token")}
	r.Expect(r.authorize(with{"id_token_hint": tokens.Text("access_token")}).Get("error")).To(Equal("invalid_request"))
	r.newBrowser()
	r.user = "bob"
	r.Expect(r.authorize(hint).Get("error")).To(Equal("login_required"))
	r.Expect(r.authorize(hint, with{"prompt": "none"}).Get("error")).To(Equal("login_required"))
}

func TestPagesCannotBeSkippedOrReplayed(t *testing.T) {
	r := start(t, "standard")
	login := r.ask(with{"login_hint": "bob"})
	r.Expect(login.page().Find("input[name=username]").AttrOr("value", "")).To(Equal("bob"))
	r.Expect(login.header.Get("X-Frame-Options")).To(Equal("DENY"))
	r.Expect(r.submit(login, with{"password": "wrong"}).title()).To(Equal("Sign in"))
	r.Expect(r.submit(login, with{"step": "consent", "decision": "allow"}).title()).To(Equal("Sign in"))

	ours := r.jar
	r.newBrowser()
	r.Expect(r.submit(login, with{"password": "password"}).status).To(Equal(http.StatusBadRequest))
	r.jar = ours

	consent := r.submit(login, with{"step": "pick", "user": "bob", "claims": `{"name":"Robert","email":null}`})
	code := r.submit(consent, with{"decision": "allow"}).params().Get("code")
	r.Expect(r.userInfo(r.exchange(code).json).json).To(And(HaveKeyWithValue("name", "Robert"), Not(HaveKey("email"))))
	r.Expect(r.submit(consent, with{"decision": "allow"}).status).To(Equal(http.StatusBadRequest))

	denied := r.submit(r.ask(with{"prompt": "consent"}), with{"decision": "deny"}).params()
	r.Expect(denied).To(And(HaveKeyWithValue("error", []string{"access_denied"}), HaveKey("state"), Not(HaveKey("code"))))
}

func TestStepUp(t *testing.T) {
	for _, name := range []string{"standard", "multitenant", "authgear"} {
		r := start(t, name)
		r.user = "carol"
		levels := r.Settings().Login
		r.Expect(r.claims(r.login().Text("id_token")).Text("acr")).To(Equal(levels.PasswordACR))

		stronger := with{"acr_values": "urn:unknown " + levels.MultiFactorACR}
		r.Expect(r.ask(stronger, with{"prompt": "none"}).params().Get("error")).To(Equal("interaction_required"))
		page := r.submit(r.ask(stronger), with{"otp": "wrong"})
		r.Expect(page.title()).To(Equal("Two-step verification"))
		otp, err := totp.GenerateCode(r.Directory().User("carol").TOTPSecret, r.Clock.Now())
		r.Expect(err).NotTo(HaveOccurred())
		claims := r.claims(r.exchange(r.submit(page, with{"otp": otp}).params().Get("code")).json.Text("id_token"))
		r.Expect(claims.Text("acr")).To(Equal(levels.MultiFactorACR))
		r.Expect(claims.Texts("amr")).To(ConsistOf("pwd", "otp", "mfa"))
	}
	r := start(t, "standard")
	r.Expect(r.authorize(with{"acr_values": "urn:mockop:acr:mfa"})).To(HaveKey("code"), "a voluntary acr may go unmet")
	essential := `{"id_token":{"acr":{"essential":true,"values":["urn:mockop:acr:mfa"]}}}`
	r.Expect(r.authorize(with{"claims": essential}).Get("error")).To(Equal("access_denied"))
}

func TestDeviceGrant(t *testing.T) {
	r := start(t, "standard")
	begin := func() oauth.Object {
		return r.post(r.paths.DeviceAuthorization, as("spa"), with{"scope": "openid"}).json
	}
	poll := func(device oauth.Object, changes ...with) reply {
		return r.token(append([]with{as("spa"), {"grant_type": oauth.GrantDevice, "device_code": device.Text("device_code")}}, changes...)...)
	}
	enter := func(device oauth.Object) reply {
		return r.submit(r.send(http.MethodGet, device.Text("verification_uri_complete"), ""), nil)
	}

	device, now := begin(), r.Clock.Now()
	r.Expect(device).To(HaveKeyWithValue("interval", 1.0))
	pollAt := func(at time.Duration) string {
		r.Clock.Set(now.Add(at))
		return poll(device).outcome()
	}
	r.Expect([]string{pollAt(0), pollAt(0), pollAt(2 * time.Second), pollAt(time.Minute)}).
		To(Equal([]string{"authorization_pending", "slow_down", "slow_down", "authorization_pending"}))
	r.Expect(r.walk(enter(device)).title()).To(Equal("Device connected"))
	r.Expect(poll(device, as("web")).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.claims(poll(device).json.Text("id_token"))).To(HaveKeyWithValue("sub", "usr_alice"))
	r.Expect(poll(device).outcome()).To(Equal("invalid_grant"))
	r.Expect(enter(device).status).To(Equal(http.StatusBadRequest))

	device = begin()
	consent := enter(device)
	r.Expect(consent.body).To(ContainSubstring(device.Text("user_code")), "each device is confirmed, whatever was allowed before")
	r.submit(consent, with{"decision": "deny"})
	r.Expect(poll(device).outcome()).To(Equal("access_denied"))

	device = begin()
	r.Clock.Advance(11 * time.Minute)
	r.Expect(poll(device).outcome()).To(Equal("expired_token"))
	r.Expect(enter(device).status).To(Equal(http.StatusBadRequest))
}

func TestAutoLoginSaysWhenAHintNamesNobody(t *testing.T) {
	r := start(t, "standard", fastKeys)
	r.Expect(r.SetAutoLogin("alice")).To(Succeed())

	tokens := r.login(with{"login_hint": "bobb"})

	r.Expect(r.claims(tokens.Text("id_token"))).To(HaveKeyWithValue("sub", "usr_alice"))
	r.Expect(r.Log.Entries()[0].Notes).To(ConsistOf(ContainSubstring(`"bobb" names no user`)))
}

package server_test

import (
	"net/http"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// meanwhile holds the next request that passes the rule, and acts before letting it go on.
func (r *rig) meanwhile(rule string, act func()) {
	acted := false
	r.inject(fault.Fault{Name: "meanwhile", Stricter: fault.Refusals{rule: func(*fault.Context) *oauth.Error {
		if !acted {
			acted = true
			act()
		}
		return nil
	}}})
	r.t.Cleanup(func() { r.Expect(acted).To(BeTrue(), "a request passed %s", rule) })
}

func (r *rig) register(changes oauth.Object) oauth.Object {
	r.t.Helper()
	sound := oauth.Object{"token_endpoint_auth_method": oauth.AuthPost, "post_logout_redirect_uris": []string{signedOut}}
	sound.Merge(changes)
	created := r.postJSON(r.paths.Registration, metadata(sound))
	r.Expect(created.status).To(Equal(http.StatusCreated), created.body)
	return created.json
}

func (r *rig) manage(client oauth.Object, method, body string) reply {
	return r.send(method, client.Text("registration_client_uri"), body,
		"Authorization", "Bearer "+client.Text("registration_access_token"), "Content-Type", "application/json")
}

func TestASignInEndsWithItsClientOrRedirectURI(t *testing.T) {
	for name, row := range map[string]struct {
		method  string
		changes with
	}{
		"deleted":                 {http.MethodDelete, nil},
		"moved":                   {http.MethodPut, nil},
		"moved from the only URI": {http.MethodPut, with{"redirect_uri": "", "scope": "profile"}},
	} {
		r := start(t, "standard")
		client := r.register(nil)
		consent := r.submit(r.ask(credentials(client), row.changes), with{"username": "alice", "password": "password"})
		moved := metadata(oauth.Object{"client_id": client["client_id"], "redirect_uris": []string{callback + "/new"}})
		r.Expect(r.manage(client, row.method, moved).outcome()).To(Equal("ok"), name)

		for _, decision := range []string{"allow", "deny"} {
			r.Expect(r.submit(consent, with{"decision": decision}).header).NotTo(HaveKey("Location"), name)
			r.Expect(r.lastRule()).To(Equal("interaction.still-registered"), name)
		}
	}
}

func TestLogoutDoesNotReturnToARemovedAddress(t *testing.T) {
	r := start(t, "standard")
	client := r.register(nil)
	r.login(credentials(client))
	question := r.get(r.paths.EndSession, with{"client_id": client.Text("client_id"), "post_logout_redirect_uri": signedOut})
	r.manage(client, http.MethodPut, metadata(oauth.Object{"client_id": client["client_id"]}))

	page := r.submit(question, with{"logout": "yes"})

	r.Expect(page.title()).To(Equal("Signed out"))
	r.Expect(page.body).NotTo(ContainSubstring(signedOut))
	r.Expect(r.signedIn()).To(BeFalse())
}

func TestAnUpdateDoesNotBringBackADeletedClient(t *testing.T) {
	r := start(t, "standard")
	client := r.register(nil)
	r.meanwhile("registration.update-same-id", func() { r.manage(client, http.MethodDelete, "") })

	r.Expect(r.manage(client, http.MethodPut, metadata(oauth.Object{"client_id": client["client_id"]})).outcome()).To(Equal("invalid_token"))
	r.Expect(r.Directory().Client(client.Text("client_id"))).To(BeNil())
}

func TestALatePageDoesNotBringBackAFinishedSignIn(t *testing.T) {
	r := start(t, "standard")
	consent := r.submit(r.ask(), with{"username": "alice", "password": "password"})
	r.meanwhile("interaction.same-browser", func() {
		r.Expect(r.submit(consent, with{"decision": "allow"}).params()).To(HaveKey("code"))
	})

	r.Expect(r.submit(consent, with{"step": "login", "password": "wrong"}).title()).To(Equal("Sign in"))
	r.Expect(r.submit(consent, with{"decision": "allow"}).status).To(Equal(http.StatusBadRequest))
}

func TestANewLoginKeepsAClientThatJoinedMeanwhile(t *testing.T) {
	r := start(t, "standard")
	told, hint := r.listen(directory.Client{ID: "joined"}), r.login().Text("id_token")
	page := r.ask(with{"prompt": "login"})
	r.meanwhile("login.password", func() { r.login(as("joined")) })

	r.walk(page)
	r.get(r.paths.EndSession, with{"id_token_hint": hint})

	r.Expect(told).To(HaveLen(1))
}

func TestANewLoginDoesNotBringBackAnEndedSession(t *testing.T) {
	r := start(t, "standard")
	hint := r.login().Text("id_token")
	page := r.ask(with{"prompt": "login"})
	r.meanwhile("login.password", func() { r.get(r.paths.EndSession, with{"id_token_hint": hint}) })

	tokens := r.exchange(r.walk(page).params().Get("code"))

	r.Expect(tokens.outcome()).To(Equal("ok"))
	r.Expect(r.claims(tokens.json.Text("id_token"))["sid"]).NotTo(Equal(r.claims(hint)["sid"]))
}

func TestADeviceCodeCanRunOutDuringTheSignIn(t *testing.T) {
	r := start(t, "standard")
	page := r.post(r.paths.DeviceVerification, with{"user_code": r.startDevice().Text("user_code")})
	r.Clock.Advance(11 * time.Minute)

	r.Expect(r.walk(page).status).To(Equal(http.StatusBadRequest))
	r.Expect(r.lastRule()).To(Equal("user-code.unexpired"))
}

func (r *rig) startDevice() oauth.Object {
	return r.post(r.paths.DeviceAuthorization, as("web"), with{"scope": "openid"}).json
}

func TestRevokingManyGrantsReachesAnApprovedDevice(t *testing.T) {
	r := start(t, "multitenant")
	device := r.startDevice()
	r.Expect(r.walk(r.post(r.paths.DeviceVerification, with{"user_code": device.Text("user_code")})).title()).To(Equal("Device connected"))
	r.newBrowser()

	r.get(r.paths.EndSession, with{"id_token_hint": r.login().Text("id_token")})

	r.token(with{"grant_type": oauth.GrantDevice, "device_code": device.Text("device_code")})
	r.Expect(r.lastRule()).To(Equal("device-code.unrevoked"))
	r.Expect(r.refresh(r.login()).outcome()).To(Equal("ok"), "a later grant is spared")
}

func TestConsentNeedsADecision(t *testing.T) {
	r := start(t, "standard")
	consent := r.submit(r.ask(), with{"username": "alice", "password": "password"})
	for _, decision := range []string{"", "no", "Deny"} {
		r.Expect(r.submit(consent, with{"decision": decision}).title()).To(Equal("Allow access?"), decision)
	}
}

func TestWithdrawnConsentIsNotAddedToTheNext(t *testing.T) {
	r := start(t, "multitenant")
	r.get(r.paths.EndSession, with{"id_token_hint": r.login(with{"scope": "openid phone"}).Text("id_token")})
	r.login(with{"scope": "openid email"})

	r.Expect(r.ask(with{"scope": "openid email"}).params()).To(HaveKey("code"))
	r.Expect(r.ask(with{"scope": "openid phone"}).title()).To(Equal("Allow access?"))
}

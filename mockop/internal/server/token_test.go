package server_test

import (
	"net/http"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func TestRefreshNarrowsOnlyTheAccessToken(t *testing.T) {
	r := start(t, "standard")
	first := r.login()
	r.Expect(r.refresh(first, with{"scope": "openid phone"}).outcome()).To(Equal("invalid_scope"))
	r.Expect(r.refresh(first, as("web2")).outcome()).To(Equal("invalid_grant"))

	narrow := r.refresh(first, with{"scope": "openid"}).json
	r.Expect(narrow.Text("scope")).To(Equal("openid"))
	r.Expect(r.userInfo(narrow).json).NotTo(HaveKey("email"))
	r.Expect(r.introspect(first.Text("refresh_token"))).To(Equal(oauth.Object{"active": false}))

	whole := r.refresh(narrow).json
	r.Expect(whole.Text("scope")).To(Equal("openid profile email"))
	r.Expect(r.refresh(first).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.refresh(whole).outcome()).To(Equal("invalid_grant"), "reuse ends the grant")
}

func TestRefreshPolicies(t *testing.T) {
	r := start(t, "standard", func(o *core.Options) { o.Settings.Refresh.GracePeriod = dialect.Hour })
	tokens := r.login()
	r.Expect([]string{r.refresh(tokens).outcome(), r.refresh(tokens).outcome()}).To(Equal([]string{"ok", "ok"}))
	r.Clock.Advance(2 * time.Hour)
	r.Expect(r.refresh(tokens).outcome()).To(Equal("invalid_grant"))

	r = start(t, "standard", func(o *core.Options) { o.Settings.Refresh.Rotation = dialect.RotatePublic })
	tokens = r.login()
	r.Expect(r.refresh(tokens).json).To(And(HaveKey("access_token"), Not(HaveKey("refresh_token"))))
	r.Expect(r.refresh(r.login(as("spa")), as("spa")).json).To(HaveKey("refresh_token"))
	r.Clock.Advance(8 * 24 * time.Hour)
	r.Expect(r.refresh(tokens).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.login(as("code-only"))).NotTo(HaveKey("refresh_token"))
}

func TestRevocation(t *testing.T) {
	for _, format := range []string{dialect.FormatJWT, dialect.FormatOpaque} {
		r := start(t, "standard", func(o *core.Options) { o.Settings.Token.Format = format })
		revoke := func(client, token string) string {
			return r.post(r.paths.Revocation, as(client), with{"token": token, "token_type_hint": "unheard_of"}).outcome()
		}
		tokens := r.login()
		r.Expect(revoke("web", "made-up")).To(Equal("ok"))
		r.Expect(revoke("web2", tokens.Text("access_token"))).To(Equal("invalid_grant"))
		r.Expect(r.introspect(tokens.Text("access_token"))).To(And(HaveKeyWithValue("active", true),
			HaveKeyWithValue("client_id", "web"), HaveKeyWithValue("username", "alice@example.com")))

		r.Expect(revoke("web", tokens.Text("access_token"))).To(Equal("ok"))
		r.Expect(r.userInfo(tokens).header.Get("WWW-Authenticate")).To(ContainSubstring(`error="invalid_token"`))
		tokens = r.refresh(tokens).json
		r.Expect(revoke("web", tokens.Text("refresh_token"))).To(Equal("ok"))
		r.Expect(r.refresh(tokens).outcome()).To(Equal("invalid_grant"))
		r.Expect(r.introspect(tokens.Text("access_token"))).To(Equal(oauth.Object{"active": false}))

		machine := r.token(as("service"), with{"grant_type": oauth.GrantClientCredentials}).json.Text("access_token")
		r.Expect(r.introspect(machine)).To(HaveKeyWithValue("scope", "read:data write:data"))
		revoke("service", machine)
		r.Expect(r.introspect(machine)).To(HaveKeyWithValue("active", false))
	}
}

func TestUserInfoRefusals(t *testing.T) {
	r := start(t, "standard")
	tokens := r.login()
	inBody := "access_token=" + tokens.Text("access_token")
	r.Expect(r.get(r.paths.UserInfo).header.Get("WWW-Authenticate")).To(Equal(`Bearer realm="mockop"`))
	r.Expect(r.send(http.MethodPost, r.paths.UserInfo, inBody).status).To(Equal(http.StatusOK))
	r.Expect(r.send(http.MethodGet, r.paths.UserInfo+"?"+inBody, "").status).To(Equal(http.StatusUnauthorized))
	r.Expect(r.send(http.MethodPost, r.paths.UserInfo, inBody, "Authorization", "bearer x").outcome()).To(Equal("invalid_request"))
	r.Expect(r.userInfo(r.login(with{"scope": "email"})).outcome()).To(Equal("insufficient_scope"))
	for _, kind := range []string{"id_token", "refresh_token"} {
		r.Expect(r.userInfo(oauth.Object{"access_token": tokens[kind]}).outcome()).To(Equal("invalid_token"))
	}
	r.Clock.Advance(31 * time.Minute)
	r.Expect(r.userInfo(tokens).outcome()).To(Equal("invalid_token"))
}

func (r *rig) organizations(claims oauth.Object) []string {
	ids := []string{}
	for _, entry := range claims["organizations"].([]any) {
		ids = append(ids, oauth.Object(entry.(map[string]any)).Text("id"))
	}
	return ids
}

func TestOrganizations(t *testing.T) {
	r := start(t, "authpi")
	expect := func(tokens oauth.Object, ids ...string) {
		t.Helper()
		for _, claims := range []oauth.Object{r.claims(tokens.Text("access_token")), r.claims(tokens.Text("id_token")), r.userInfo(tokens).json} {
			r.Expect(r.organizations(claims)).To(ConsistOf(ids))
		}
	}
	all, selected := r.login(), r.exchange(r.code(with{"org": "org_globex"}), with{"org": "org_acme"}).json
	expect(all, "org_acme", "org_globex")
	expect(selected, "org_globex")
	expect(r.login(as("web-no-orgs")))
	expect(r.login(as("web-acme-only")), "org_acme")
	r.Expect(r.claims(selected.Text("refresh_token"))).To(And(HaveKeyWithValue("org_id", "org_globex"), Not(HaveKey("organizations"))))
	selected = r.refresh(selected, with{"org": "org_acme"}).json
	expect(selected, "org_globex")
	r.Expect(r.exchange(r.code(with{"org": "org_initech"})).outcome()).To(Equal("invalid_grant"))

	r.Expect(r.SetMembership("alice", "org_globex", directory.Suspended)).To(Succeed())
	expect(r.refresh(all).json, "org_acme")
	r.Expect(r.refresh(selected).outcome()).To(Equal("invalid_grant"))
}

func TestAudiences(t *testing.T) {
	r := start(t, "standard")
	for _, name := range []string{"audience", "resource"} {
		tokens := r.exchange(r.code(with{name: api})).json
		r.Expect(r.claims(r.refresh(tokens).json.Text("access_token"))).To(HaveKeyWithValue("aud", api))
		r.Expect(r.claims(tokens.Text("id_token"))).To(HaveKeyWithValue("aud", "web"))
	}
	machine := with{"grant_type": oauth.GrantClientCredentials}
	r.Expect(r.claims(r.token(as("service"), machine, with{"resource": api}).json.Text("access_token"))).To(HaveKeyWithValue("aud", api))
	r.Expect(r.token(as("service"), machine, with{"resource": "https://other.invalid"}).outcome()).To(Equal("invalid_target"))
}

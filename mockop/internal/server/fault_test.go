package server_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/server"
	"github.com/opvet/opvet/mockop/internal/store"
)

func ruleNames() oauth.List {
	var names oauth.List
	for _, rule := range server.Rules() {
		names = append(names, rule.Name)
	}
	return names
}

func TestRuleNames(t *testing.T) {
	g := NewWithT(t)
	g.Expect(oauth.Unique(ruleNames())).To(HaveLen(len(ruleNames())), "no two rules share a name")
	for _, rule := range server.Rules() {
		t.Logf("%-42s %s", rule.Name, rule.Spec)
		g.Expect(rule.Spec).NotTo(BeEmpty(), rule.Name)
	}
}

func TestCatalogueIsSound(t *testing.T) {
	g, rules, seen := NewWithT(t), ruleNames(), map[string]bool{}
	for _, row := range fault.All() {
		g.Expect(row.Name).To(MatchRegexp(`^[a-z0-9]+([.-][a-z0-9]+)*$`))
		g.Expect(seen[row.Name]).To(BeFalse(), "%s is listed twice", row.Name)
		seen[row.Name] = true
		g.Expect(row.Summary).NotTo(BeEmpty(), row.Name)
		g.Expect(dialect.Named(row.Dialect)).Error().NotTo(HaveOccurred(), row.Name)
		named := oauth.List(row.Skip)
		for rule := range row.Errors {
			named = named.With(rule)
		}
		for rule := range row.Stricter {
			named = named.With(rule)
		}
		g.Expect(named.Without(rules...)).To(BeEmpty(), "%s names rules that do not exist", row.Name)
	}
}

// tour sends sound, empty and made-up requests to every endpoint, whatever the answers are.
func (r *rig) tour() {
	junk := with{}
	for _, name := range []string{
		"code", "code_verifier", "refresh_token", "device_code", "assertion", "jwt", "token", "access_token", "user_code",
		"id_token_hint", "post_logout_redirect_uri", "request", "claims", "max_age", "resource", "org", "interaction",
	} {
		junk[name] = "made-up"
	}
	r.ask(with{"prompt": "none"})
	r.tryLogin(r.ask(), with{"username": "nobody", "password": "wrong"})
	tokens := r.exchange(r.authorize().Get("code")).json
	r.userInfo(tokens)
	r.userInfo(oauth.Object{"access_token": "made-up"})
	r.refresh(tokens)
	r.walk(r.ask(junk))
	for _, name := range []string{"client_id", "redirect_uri", "response_type", "scope"} {
		r.walk(r.ask(with{name: ""}))
		r.walk(r.ask(with{name: "made-up"}))
	}
	for _, grantType := range append([]string{"", "made-up", oauth.GrantAnonymous}, r.Settings().Token.GrantTypes...) {
		for _, client := range []with{as("dev"), as("first-party"), as("nobody"), {"client_assertion": "made-up"}, {}} {
			r.post(r.paths.Token, client, with{"grant_type": grantType})
			r.post(r.paths.Token, client, with{"grant_type": grantType}, junk)
		}
	}
	for _, path := range r.paths.Endpoints() {
		r.get(path)
		r.post(path, as("web"), junk)
		r.postJSON(path, "[")
	}
	for _, method := range []string{http.MethodGet, http.MethodPut, http.MethodDelete} {
		r.send(method, r.paths.Registration+"/nobody", "{}")
	}
	r.get(r.paths.EndSession, with{"id_token_hint": tokens.Text("id_token")})
}

// tryLogin submits the login form if there is one.
func (r *rig) tryLogin(from reply, fields with) {
	if from.title() == "Sign in" {
		r.submit(from, fields)
	}
}

func TestNoRuleSwitchedOffBreaksTheProvider(t *testing.T) {
	check := func(dialectName string, rules ...string) {
		r := start(t, dialectName, fastKeys)
		r.inject(fault.Fault{Skip: rules})
		r.tour()
		r.Expect(r.Log.Entries()).NotTo(ContainElement(HaveField("Status", http.StatusInternalServerError)), "%s without %v", dialectName, rules)
	}
	for _, name := range dialect.Names() {
		check(name)
		check(name, ruleNames()...)
	}
	for _, rule := range ruleNames() {
		check("standard", rule)
	}
}

func TestFaultsCountTimesAndSpareOtherClients(t *testing.T) {
	r := start(t, "standard")
	r.Expect(r.Faults.Enable(fault.Activation{Name: "token-unavailable", Times: 2, Client: "service"})).To(Succeed())
	ask := func(client string) int {
		return r.token(as(client), with{"grant_type": oauth.GrantClientCredentials}).status
	}

	r.Expect([]int{ask("dev"), ask("service")}).To(Equal([]int{200, 503}))
	r.Expect(r.Faults.Active()).To(ConsistOf(fault.Activation{Name: "token-unavailable", Times: 1, Client: "service"}))
	r.Expect([]int{ask("service"), ask("service")}).To(Equal([]int{503, 200}))
	r.Expect(r.Faults.Active()).To(BeEmpty())
	r.Expect(r.Faults.Enable(fault.Activation{Name: "token-unavailables"})).To(MatchError(ContainSubstring(`"token-unavailable"`)))
	r.Expect(r.Faults.Enable(fault.Activation{Name: "expired"})).To(MatchError(MatchRegexp(`did you mean "[a-z-]*expired`)))
}

func TestEachSeamActs(t *testing.T) {
	type context = *fault.Context
	for name, row := range map[string]struct {
		fault.Fault
		shows func(r *rig) bool
	}{
		"skip": {
			fault.Fault{Skip: fault.Rules("code.single-use")},
			func(r *rig) bool {
				code := r.code()
				r.exchange(code)
				return r.userInfo(r.exchange(code).json).status == http.StatusOK
			},
		},
		"errors": {
			fault.Fault{Errors: fault.Errors{"pkce.method-supported": func(e *oauth.Error) { e.NoRedirect = true }}},
			func(r *rig) bool {
				return r.ask(with{"code_challenge_method": "plain"}).status == http.StatusBadRequest
			},
		},
		"stricter": {
			fault.Fault{Stricter: fault.Refusals{"authorize.state-present": fault.Unavailable}},
			func(r *rig) bool { return r.ask().params().Get("error") == "temporarily_unavailable" },
		},
		"policy": {
			fault.Fault{Policy: func(s *dialect.Settings) { s.Token.Type = "bearer" }},
			func(r *rig) bool { return r.login().Text("token_type") == "bearer" },
		},
		"request": {
			fault.Fault{Request: func(c context) { c.Params.Del("nonce") }},
			func(r *rig) bool { return !r.claims(r.login().Text("id_token")).Has("nonce") },
		},
		"client": {
			fault.Fault{Client: func(_ context, c *directory.Client) { c.SubjectType = "pairwise" }},
			func(r *rig) bool { return r.userInfo(r.login()).json.Text("sub") != "usr_alice" },
		},
		"auth request": {
			fault.Fault{AuthRequest: func(_ context, a *store.AuthRequest) { a.Scope = a.Scope.With("phone") }},
			func(r *rig) bool { return r.userInfo(r.login()).json.Has("phone_number") },
		},
		"grant": {
			fault.Fault{Grant: func(_ context, g *store.Grant) { g.Login.Username = "bob" }},
			func(r *rig) bool { return r.userInfo(r.login()).json.Text("sub") == "usr_bob" },
		},
		"record": {
			fault.Fault{AccessRecord: func(c context, t *store.Token) { t.Expires = c.Now.Add(-time.Second) }},
			func(r *rig) bool { return r.userInfo(r.login()).status == http.StatusUnauthorized },
		},
		"secret": {
			fault.Fault{Secret: func(_ context, s *fault.Secret) { s.Value = s.Value[:8] }},
			func(r *rig) bool { return len(r.login().Text("refresh_token")) == 8 },
		},
		"jwt": {
			fault.Fault{IDToken: func(_ context, t *fault.JWT) { t.BreakSignature() }},
			func(r *rig) bool {
				text := r.login().Text("id_token")
				token, err := jose.Parse(text)
				stillAHint := r.authorize(with{"prompt": "none", "id_token_hint": text}).Has("code")
				return err == nil && !r.Keys.Signed(token) && stillAHint
			},
		},
		"callback": {
			fault.Fault{Callback: func(_ context, cb *fault.Callback) { cb.Params = url.Values{"a": {"b"}} }},
			func(r *rig) bool { return r.authorize().Encode() == "a=b" },
		},
		"response": {
			fault.Fault{At: fault.At(fault.JWKS), Response: func(_ context, r *fault.Response) { delete(r.Keys()[0], "kid") }},
			func(r *rig) bool {
				return !oauth.Object(r.get(r.paths.JWKS).json["keys"].([]any)[0].(map[string]any)).Has("kid")
			},
		},
	} {
		r := start(t, "standard")
		r.Expect(row.shows(r)).To(BeFalse(), "%s, off", name)
		r.inject(row.Fault)
		r.Expect(row.shows(r)).To(BeTrue(), "%s, on", name)
		r.Expect(r.Faults.Disable("")).To(Succeed())
		r.Expect(row.shows(r)).To(BeFalse(), "%s, off again", name)
	}
}

package server_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func TestEveryDialectRunsACodeFlow(t *testing.T) {
	for _, name := range dialect.Names() {
		t.Run(name, func(t *testing.T) {
			r := start(t, name)
			r.Expect(r.get(r.paths.Discovery).json).To(HaveKeyWithValue("issuer", r.Issuer()))
			params := r.authorize(with{"scope": "openid offline_access"})
			r.Expect(params.Get("state")).To(Equal("a b&c"))

			tokens := r.exchange(params.Get("code")).json
			id := r.claims(tokens.Text("id_token"))
			r.Expect(id).To(And(HaveKeyWithValue("iss", r.Issuer()), HaveKeyWithValue("sub", "usr_alice"),
				HaveKeyWithValue("aud", "web"), HaveKeyWithValue("nonce", "n-1"),
				HaveKeyWithValue("at_hash", jose.HalfHash("RS256", tokens.Text("access_token")))))
			r.Expect(r.userInfo(tokens).json).To(And(HaveKeyWithValue("sub", "usr_alice"), Not(HaveKey("email"))))
			refreshed := r.claims(r.refresh(tokens).json.Text("id_token"))
			r.Expect(refreshed).NotTo(HaveKey("nonce"))
			r.Expect(id.Has("auth_time")).NotTo(Equal(r.Settings().Claims.AuthTimeOnRequest))
			r.Expect([]any{refreshed["auth_time"]}).To(Equal([]any{id["auth_time"]}))
		})
	}
}

func TestCodeExchangeRefusals(t *testing.T) {
	r := start(t, "standard")
	for _, row := range []struct {
		change     with
		code, rule string
	}{
		{with{"client_secret": "wrong"}, "invalid_client", "client.secret-matches"},
		{with{"client_secret": ""}, "invalid_client", "client.credentials-present"},
		{with{"client_id": "nobody"}, "invalid_client", "client.known"},
		{with{"client_id": "spa"}, "invalid_client", "client.method-registered"},
		{with{"grant_type": ""}, "invalid_request", "token.grant-type-present"},
		{with{"grant_type": "password"}, "unsupported_grant_type", "token.grant-type-supported"},
		{with{"grant_type": oauth.GrantClientCredentials}, "unauthorized_client", "token.grant-type-allowed"},
		{with{"code": ""}, "invalid_request", "code.present"},
		{with{"code": "made-up"}, "invalid_grant", "code.known"},
		{as("web2"), "invalid_grant", "code.same-client"},
		{with{"redirect_uri": ""}, "invalid_request", "code.redirect-uri-present"},
		{with{"redirect_uri": callback + "/"}, "invalid_grant", "code.same-redirect-uri"},
		{with{"code_verifier": ""}, "invalid_grant", "pkce.verifier-present"},
		{with{"code_verifier": "short"}, "invalid_grant", "pkce.verifier-syntax"},
		{with{"code_verifier": verifier + "x"}, "invalid_grant", "pkce.verifier-matches"},
		{with{"resource": "https://other.invalid"}, "invalid_target", "token.resource-granted"},
	} {
		code := r.code()
		r.Expect(r.exchange(code, row.change).outcome()).To(Equal(row.code), row.rule)
		r.Expect(r.lastRule()).To(Equal(row.rule))
		r.Expect(r.exchange(code).outcome()).To(Equal("ok"), "a refusal does not spend the code")
	}
	r.Expect(r.exchange(r.code(with{"code_challenge": "", "code_challenge_method": ""})).outcome()).To(Equal("invalid_grant"))

	code := r.code()
	r.Clock.Advance(11 * time.Minute)
	r.Expect(r.exchange(code).outcome()).To(Equal("invalid_grant"))
}

func TestReusingACodeRevokesItsTokens(t *testing.T) {
	r := start(t, "standard")
	code := r.code()
	tokens := r.exchange(code).json
	r.Expect(r.userInfo(tokens).status).To(Equal(http.StatusOK))

	r.Expect(r.exchange(code).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.userInfo(tokens).status).To(Equal(http.StatusUnauthorized))
	r.Expect(r.refresh(tokens).outcome()).To(Equal("invalid_grant"))
}

// race makes the same request many times at once and counts the outcomes.
func race(request func() reply) map[string]int {
	var (
		mu       sync.Mutex
		wg       sync.WaitGroup
		outcomes = map[string]int{}
		gate     = make(chan struct{})
	)
	for range 16 {
		wg.Go(func() {
			<-gate
			outcome := request().outcome()
			mu.Lock()
			defer mu.Unlock()
			outcomes[outcome]++
		})
	}
	close(gate)
	wg.Wait()
	return outcomes
}

func TestOneOfManySimultaneousRequestsWins(t *testing.T) {
	r := start(t, "authpi")
	once := Equal(map[string]int{"ok": 1, "invalid_grant": 15})
	for range 10 {
		code := r.code()
		r.Expect(race(func() reply { return r.exchange(code) })).To(once)
		tokens := r.login()
		r.Expect(race(func() reply { return r.refresh(tokens) })).To(once)
	}
}

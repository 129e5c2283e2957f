package server_test

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/server"
)

// sweepable is more entries than a table may hold unswept.
const sweepable = 300

func TestParametersAreCounted(t *testing.T) {
	r := start(t, "standard")
	params, claims := with{}, oauth.Object{}
	for i := range 1001 {
		params["p"+strconv.Itoa(i)], claims["p"+strconv.Itoa(i)] = "x", "x"
	}
	r.Expect(r.ask(params).body).To(ContainSubstring("at most 1000 parameters"))
	r.Expect(r.ask(with{"request": sign(t, jose.None, nil, nil, claims)}).params().Get("error_description")).
		To(ContainSubstring("at most 1000 parameters"))

	delete(claims, "p0")
	r.Expect(r.ask(with{"request": sign(t, jose.None, nil, nil, claims)}).title()).To(Equal("Sign in"))
}

func TestALongBrowserCookieIsReplaced(t *testing.T) {
	r := start(t, "standard")
	address, _ := url.Parse(r.Issuer())
	r.ask()
	cookies := r.jar.Cookies(address)
	r.Expect(cookies).To(HaveLen(1))
	cookies[0].Value = strings.Repeat("x", 4000)
	r.jar.SetCookies(address, cookies)

	page := r.ask()

	pending, _ := r.Store().Interactions.Get(page.page().Find("input[name=interaction]").AttrOr("value", ""))
	r.Expect(pending.Browser).To(HaveLen(len(oauth.Random())))
	r.Expect(r.walk(page).params()).To(HaveKey("code"))
}

func TestCostlyMetadataIsRefused(t *testing.T) {
	r := start(t, "standard")
	rsaKey := func(bits int) oauth.Object {
		return oauth.Object{"keys": []any{oauth.Object{"kty": "RSA", "e": "AQAB", "n": strings.Repeat("_", bits/6) + "w"}}}
	}
	repeats := func(count int) []string { return []string{strings.Repeat("a{1000}", count)} }
	for limit, changes := range map[string]oauth.Object{
		"at most 1000 bytes":  {"redirect_patterns": []string{strings.Repeat("a", 1001)}},
		"at most 10000 steps": {"redirect_patterns": append(repeats(6), repeats(6)...)},
		"at most 16384 bits":  {"jwks": rsaKey(16408)},
	} {
		r.Expect(r.postJSON(r.paths.Registration, metadata(changes)).json.Text("error_description")).To(ContainSubstring(limit))
	}
	r.register(oauth.Object{"redirect_patterns": repeats(6), "jwks": rsaKey(16384)})
}

func TestRegisteredClientsAreCounted(t *testing.T) {
	r := start(t, "standard")
	limit := len(r.Directory().Clients()) + 1
	r = start(t, "standard", func(o *core.Options) { o.Settings.Registration.MaxClients = limit })
	client := r.register(nil)

	refused := r.postJSON(r.paths.Registration, metadata(nil))
	r.Expect(refused.status).To(Equal(http.StatusTooManyRequests))
	r.Expect(refused.body).To(ContainSubstring("limit of %d clients", limit))

	r.Expect(r.manage(client, http.MethodPut, metadata(oauth.Object{"client_id": client["client_id"]})).outcome()).To(Equal("ok"))
	r.manage(client, http.MethodDelete, "")
	r.register(nil)
}

func TestExpiredStateIsSwept(t *testing.T) {
	r := start(t, "standard", fastKeys)
	use := func() {
		r.newBrowser()
		r.ask()
		r.startDevice()
		r.login(as("first-party"))
		r.get(r.paths.EndSession)
		r.post(r.paths.Token, with{
			"grant_type": oauth.GrantClientCredentials, "client_assertion_type": assertionType,
			"client_assertion": sign(t, "HS256", jose.Secret("service-secret"), nil, r.assertion("service", "service", nil)),
		})
	}
	sizes := func() map[string]int {
		s := r.Store()
		return map[string]int{
			"sessions": s.Sessions.Len(), "interactions": s.Interactions.Len(), "logouts": s.Logouts.Len(), "codes": s.Codes.Len(),
			"access tokens": s.AccessTokens.Len(), "refresh tokens": s.RefreshTokens.Len(),
			"devices": s.Devices.Len(), "user codes": s.UserCodes.Len(), "assertions": s.SeenAssertions.Len(),
		}
	}
	for range sweepable {
		use()
	}
	r.Expect(sizes()).To(HaveEach(sweepable))

	r.Clock.Advance(15 * 24 * time.Hour)
	use()

	r.Expect(sizes()).To(HaveEach(1))
}

func TestARevokedTokenStaysRevokedWhenTheClockGoesBack(t *testing.T) {
	r := start(t, "standard", fastKeys)
	revoked := func(client string, order server.Order) string {
		tokens := r.token(as(client), with{"grant_type": oauth.GrantClientCredentials}).json
		if order.User != "" {
			tokens, _ = r.Mint(order)
		}
		r.Expect(r.introspect(tokens.Text("access_token"))).To(HaveKeyWithValue("active", true))
		r.post(r.paths.Revocation, as(client), with{"token": tokens.Text("access_token")})
		return tokens.Text("access_token")
	}
	users := revoked("dev", server.Order{User: "bob"})
	r.Expect(r.Store().RevokedIDs.Len()).To(BeZero(), "a user's token has a record, which is enough")
	machines := revoked("service", server.Order{})

	r.Clock.Advance(time.Hour)
	for range sweepable {
		revoked("service", server.Order{})
	}
	r.Clock.Advance(-time.Hour)

	r.Expect([]oauth.Object{r.introspect(users), r.introspect(machines)}).To(HaveEach(HaveKeyWithValue("active", false)))
}

func TestMintingFallsBackToTheFirstConfiguredClient(t *testing.T) {
	r := start(t, "standard", fastKeys)
	r.Directory().DeleteClient("dev")
	r.Directory().DeleteClient("agt_demo")
	r.register(nil) // its ID starts with cli_, and so comes first of all

	tokens, err := r.Mint(server.Order{User: "bob"})

	r.Expect(err).NotTo(HaveOccurred())
	r.Expect(r.claims(tokens.Text("id_token"))).To(HaveKeyWithValue("aud", "code-only"))
	r.Expect(r.Mint(server.Order{Client: "nobody"})).Error().To(MatchError(ContainSubstring("include code-only, first-party")))
}

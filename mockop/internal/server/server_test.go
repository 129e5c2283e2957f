package server_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/server"
)

func issuedAs(issuer string) func(*core.Options) { return func(o *core.Options) { o.Issuer = issuer } }

func TestIssuersOnOneServerShareNothing(t *testing.T) {
	one, two := start(t, "authpi", issuedAs("http://op.invalid/one")), start(t, "authpi", issuedAs("http://op.invalid/two"))
	two.jar = one.jar
	tokens := one.login()
	machine := one.token(as("service"), with{"grant_type": oauth.GrantClientCredentials}).json

	one.Expect(two.signedIn()).To(BeFalse())
	one.Expect(two.refresh(tokens).outcome()).To(Equal("invalid_grant"))
	one.Expect(two.introspect(machine.Text("access_token"))).To(HaveKeyWithValue("active", false))
	one.Expect(two.Keys.Current("ES256").ID).NotTo(Equal(one.Keys.Current("ES256").ID))

	both, err := server.Join(one.Server, two.Server)
	one.Expect(err).NotTo(HaveOccurred())
	recorder := httptest.NewRecorder()
	both.ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, "/two/.well-known/openid-configuration", nil))
	one.Expect(recorder.Body.String()).To(ContainSubstring(`"issuer":"http://op.invalid/two"`))
	one.Expect(server.Join(one.Server, one.Server)).Error().To(MatchError(ContainSubstring("same path")))
}

func TestAddresses(t *testing.T) {
	r := start(t, "standard", issuedAs("https://OP.invalid:443/a b/"), func(o *core.Options) { o.BrowserURL = "http://localhost:9400" })
	document := r.send(http.MethodGet, "https://op.invalid/.well-known/oauth-authorization-server/a%20b", "").json
	r.Expect(document).To(And(HaveKeyWithValue("issuer", "https://OP.invalid:443/a b/"),
		HaveKeyWithValue("token_endpoint", "https://OP.invalid:443/a b/token"),
		HaveKeyWithValue("authorization_endpoint", "http://localhost:9400/a%20b/authorize")))
	r.Expect(r.claims(r.login().Text("id_token"))["iss"]).To(Equal(document["issuer"]))

	settings, _ := dialect.Named("")
	settings.Paths.Token = "token"
	r.Expect(server.New(core.Options{Issuer: "localhost:9400", Settings: settings})).Error().
		To(MatchError(And(ContainSubstring("http or https URL"), ContainSubstring("paths.token"))))
}

func TestHTTPGuards(t *testing.T) {
	r := start(t, "standard")
	r.Expect(r.get(r.paths.Token).header.Get("Allow")).To(Equal("POST"))
	r.Expect(r.get("/nowhere").status).To(Equal(http.StatusNotFound))
	r.Expect(r.post(r.paths.Token, with{"a": strings.Repeat("x", core.MaxRequestBytes)}).status).To(Equal(http.StatusRequestEntityTooLarge))
	r.postJSON(r.paths.Token, "{}")
	r.Expect(r.lastRule()).To(Equal("http.content-type"))
	r.send(http.MethodPost, r.paths.Token, "a=%zz")
	r.Expect(r.lastRule()).To(Equal("http.syntax"))

	preflight := func(path string) string {
		return r.send(http.MethodOptions, path, "", "Origin", "http://localhost:3000").header.Get("Access-Control-Allow-Origin")
	}
	r.Expect([]string{preflight(r.paths.Token), preflight(r.paths.Authorization)}).To(Equal([]string{"*", ""}))
}

func TestMintedTokensWorkUntilReset(t *testing.T) {
	r := start(t, "standard")
	r.Clock.Set(time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC))
	tokens, err := r.Mint(server.Order{User: "bob", Client: "web", Claims: map[string]any{"role": "admin", "name": nil}})
	r.Expect(err).NotTo(HaveOccurred())
	tokens = r.refresh(tokens).json
	for _, claims := range []oauth.Object{r.claims(tokens.Text("id_token")), r.introspect(tokens.Text("access_token")), r.userInfo(tokens).json} {
		r.Expect(claims).To(And(HaveKeyWithValue("role", "admin"), HaveKeyWithValue("sub", "usr_bob"), Not(HaveKey("name"))))
	}
	expired, _ := r.Mint(server.Order{User: "bob", ExpiresIn: -time.Minute})
	r.Expect(r.userInfo(expired).status).To(Equal(http.StatusUnauthorized))
	r.Expect(r.Mint(server.Order{User: "dave"})).Error().To(MatchError(ContainSubstring("alice")))

	r.Clock.Reset()
	machine := r.token(as("service"), with{"grant_type": oauth.GrantClientCredentials}).json
	r.Expect(r.Directory().PutUser(directory.User{Username: "dave"})).To(Succeed())
	r.Expect(r.Reset()).To(Succeed())
	r.Expect(r.Log.Entries()).To(BeEmpty())
	r.Expect(r.Directory().User("dave")).To(BeNil())
	r.Expect(r.introspect(machine.Text("access_token"))).To(HaveKeyWithValue("active", false))
}

func TestStateStaysBounded(t *testing.T) {
	r := start(t, "standard", func(o *core.Options) { o.Settings.Token.Format = dialect.FormatOpaque })
	for range 1200 {
		r.token(as("service"), with{"grant_type": oauth.GrantClientCredentials})
	}
	r.Clock.Advance(time.Hour)
	r.token(as("service"), with{"grant_type": oauth.GrantClientCredentials, "scope": "read:data"})
	r.Expect(r.Store().AccessTokens.Len()).To(Equal(1))
	entries := r.Log.Entries()
	r.Expect(entries).To(HaveLen(1000))
	r.Expect(entries[999].Params).To(And(HaveKey("scope"), HaveKeyWithValue("client_secret", []string{"(hidden)"})))
}

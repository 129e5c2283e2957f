package mockop_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop"
)

const offline = "openid profile offline_access"

func TestProvidersAreIndependent(t *testing.T) {
	other := mockop.Start(t, mockop.Config{})
	for n := range 4 {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			t.Parallel()
			g := NewWithT(t)
			p := mockop.Start(t, mockop.Config{})
			p.Advance(time.Duration(n) * 24 * time.Hour)
			g.Expect(p.PutUser(mockop.User{Username: "alice", Claims: object{"name": t.Name()}})).To(Succeed())
			client := must(p.Mint(mockop.Grant{User: "alice"})).Client()

			g.Expect(get(g, client, p.Issuer()+"/userinfo").json).To(HaveKeyWithValue("name", t.Name()))
			g.Expect(get(g, client, other.Issuer()+"/userinfo").status).To(Equal(401))
			g.Expect(p.Requests()).To(HaveLen(1))
			g.Expect(other.Now()).To(BeTemporally("~", time.Now(), time.Hour))
		})
	}
}

type fakeTest struct {
	cleanUp func()
	failure string
}

func (*fakeTest) Helper()                             {}
func (f *fakeTest) Cleanup(cleanUp func())            { f.cleanUp = cleanUp }
func (f *fakeTest) Fatalf(format string, args ...any) { f.failure = fmt.Sprintf(format, args...) }

func TestStartEndsWithTheTest(t *testing.T) {
	g, test := NewWithT(t), &fakeTest{}
	p := mockop.Start(test, mockop.Config{})
	g.Expect(get(g, http.DefaultClient, p.Issuer()+discoveryPath).status).To(Equal(200))

	test.cleanUp()

	g.Expect(http.Get(p.Issuer() + discoveryPath)).Error().To(HaveOccurred()) //nolint:bodyclose // There is none.
}

func TestBadConfigFailsTheTest(t *testing.T) {
	for want, config := range map[string]mockop.Config{
		"can only be a path":            {Issuer: "http://localhost:9400"},
		`unknown dialect "x"`:           {Dialect: "x"},
		`did you mean "login-denied"`:   {Faults: []string{"login-deny"}},
		`there is no user "dave"`:       {AutoLogin: "dave"},
		"not both":                      {File: "a.yaml", YAML: "{}"},
		"config:1: unknown key":         {YAML: "user: []"},
		"username is missing":           {Users: []mockop.User{{}}},
		"lies in the control API's /_m": {YAML: "paths: {token: /_mockop/tokens}"},
	} {
		test := &fakeTest{}
		mockop.Start(test, config)
		NewWithT(t).Expect(test.failure).To(ContainSubstring(want))
	}
	NewWithT(t).Expect(mockop.New(mockop.Config{})).Error().To(MatchError(ContainSubstring("must be the URL")))
}

func TestClaimsGoWhereTheyAreSet(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{
		Users: []mockop.User{{
			Username: "dave", Claims: object{"all": true},
			IDTokenClaims: object{"id": true}, AccessTokenClaims: object{"access": true}, UserInfoClaims: object{"info": true},
		}},
		Clients: []mockop.Client{{ID: "job", Secret: "s", GrantTypes: []string{"client_credentials"}, Scope: "run", Claims: object{"tier": "gold"}}},
	})
	tokens := must(p.Mint(mockop.Grant{User: "dave"}))

	g.Expect(part(g, tokens.IDToken, 1)).To(And(HaveKey("all"), HaveKey("id"), Not(HaveKey("access")), Not(HaveKey("info"))))
	g.Expect(part(g, tokens.AccessToken, 1)).To(And(HaveKey("access"), Not(HaveKey("id")), Not(HaveKey("info"))))
	g.Expect(get(g, tokens.Client(), p.Issuer()+"/userinfo").json).To(And(HaveKey("all"), HaveKey("info"), Not(HaveKey("id"))))

	job := post(g, http.DefaultClient, p.Issuer()+"/token", url.Values{"grant_type": {"client_credentials"}, "client_id": {"job"}, "client_secret": {"s"}})
	g.Expect(part(g, job.json["access_token"].(string), 1)).To(HaveKeyWithValue("tier", "gold"))
}

func TestTokensWorkWithTheClockInThePast(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	then := time.Date(2001, 2, 3, 0, 0, 0, 0, time.UTC)
	p.SetTime(then)
	tokens := must(p.Mint(mockop.Grant{User: "alice", Scope: offline}))

	g.Expect(part(g, tokens.IDToken, 1)["iat"]).To(BeNumerically("~", then.Unix(), 600))
	g.Expect(get(g, tokens.Client(), p.Issuer()+"/userinfo").status).To(Equal(200))
	g.Expect(refresh(g, p.Issuer(), tokens.RefreshToken).json).To(HaveKeyWithValue("refresh_token", Not(Equal(tokens.RefreshToken))))
}

func TestMovingTheClockBackHarmsNoSession(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	p.Advance(time.Hour)
	browser := stopAtCallback(must(p.Browser("alice", nil)))
	p.Advance(-time.Hour)

	silent := get(g, browser, p.Issuer()+authorization("web", "prompt", "none"))
	claims := part(g, redeem(g, p.Issuer(), "web", callbackParam(silent, "code")).json["id_token"].(string), 1)

	g.Expect(claims["iat"]).To(BeNumerically("<=", time.Now().Unix()))
	g.Expect(claims["auth_time"]).To(BeNumerically("<=", claims["iat"]))
}

func TestSuspendedMembershipEndsRefresh(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{Users: []mockop.User{{Username: "dave", Organizations: []string{"org_new"}}}})
	first := refresh(g, p.Issuer(), must(p.Mint(mockop.Grant{User: "dave", Org: "org_new", Scope: offline})).RefreshToken)
	g.Expect(first.status).To(Equal(200))

	g.Expect(p.SetMembership("dave", "org_new", false)).To(Succeed())

	g.Expect(refresh(g, p.Issuer(), first.json["refresh_token"].(string)).json).To(HaveKeyWithValue("error", "invalid_grant"))
}

func TestResetUndoesEveryChange(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	tokens := must(p.Mint(mockop.Grant{User: "alice"}))
	keys := keyIDs(g, p.Issuer())
	p.Advance(24 * time.Hour)
	g.Expect([]error{
		p.RotateKeys(), p.PutUser(mockop.User{Username: "dave"}), p.PutClient(mockop.Client{ID: "new"}),
		p.SetAutoLogin("bob"), p.EnableFault("provider-unavailable", 0), p.Reset(),
	}).To(HaveEach(Succeed()))

	g.Expect(p.Requests()).To(BeEmpty())
	g.Expect(p.Now()).To(BeTemporally("~", time.Now(), time.Hour))
	g.Expect(keyIDs(g, p.Issuer())).To(Equal(keys))
	g.Expect(get(g, tokens.Client(), p.Issuer()+"/userinfo").status).To(Equal(401))
	g.Expect(get(g, stopAtCallback(&http.Client{}), p.Issuer()+authorization("web")).text).To(ContainSubstring("Sign in"))
	g.Expect(p.Mint(mockop.Grant{User: "dave"})).Error().To(HaveOccurred())
	g.Expect(p.Mint(mockop.Grant{Client: "new"})).Error().To(HaveOccurred())
}

func TestFaultForOneClient(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	g.Expect(p.EnableFaultFor("web", "token-unavailable", 0)).To(Succeed())
	g.Expect([]int{redeem(g, p.Issuer(), "web", "x").status, redeem(g, p.Issuer(), "web2", "x").status}).To(Equal([]int{503, 400}))

	g.Expect(p.DisableFault("token-unavailable")).To(Succeed())

	g.Expect(redeem(g, p.Issuer(), "web", "x").status).To(Equal(400))
}

func TestAnyClientStillChecksGrants(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{AnyClient: true, AutoLogin: "alice"})
	code := func() string {
		return callbackParam(get(g, stopAtCallback(&http.Client{}), p.Issuer()+authorization("mine", "login_hint", "bob")), "code")
	}

	g.Expect(part(g, redeem(g, p.Issuer(), "mine", code()).json["id_token"].(string), 1)).To(HaveKeyWithValue("sub", "usr_bob"))
	for _, refused := range []answer{redeem(g, p.Issuer(), "mine", "made-up"), redeem(g, p.Issuer(), "other", code()), refresh(g, p.Issuer(), "made-up")} {
		g.Expect(refused.json).To(HaveKeyWithValue("error", "invalid_grant"))
	}
	g.Expect(p.Requests("token")).To(HaveExactElements(HaveField("User", "bob"), HaveField("User", ""), HaveField("User", "bob"), HaveField("User", "")))
}

func TestIssuersOnOneServerShareNothing(t *testing.T) {
	g := NewWithT(t)
	first := mockop.Start(t, mockop.Config{YAML: "issuers: [{issuer: /b, users: [{username: dave}]}, {issuer: /c, dialect: authgear}]"})
	second := must(first.Sibling("/b"))
	tokens := must(second.Mint(mockop.Grant{User: "dave", Scope: offline}))

	g.Expect(get(g, http.DefaultClient, first.Issuer()+"/b"+discoveryPath).json).To(HaveKeyWithValue("issuer", second.Issuer()))
	g.Expect(get(g, tokens.Client(), second.Issuer()+"/userinfo").status).To(Equal(200))
	g.Expect(get(g, tokens.Client(), first.Issuer()+"/userinfo").status).To(Equal(401))
	g.Expect(refresh(g, first.Issuer(), tokens.RefreshToken).status).To(Equal(400))
	g.Expect(keyIDs(g, first.Issuer())).NotTo(ContainElement(part(g, tokens.IDToken, 0)["kid"]))
	g.Expect(first.Mint(mockop.Grant{User: "dave"})).Error().To(HaveOccurred())
	g.Expect(first.Sibling("/d")).Error().To(MatchError(ContainSubstring(second.Issuer())))
}

func TestTokenDoesNotFollowARedirectElsewhere(t *testing.T) {
	g := NewWithT(t)
	echo := func(w http.ResponseWriter, r *http.Request) {
		if to := r.FormValue("to"); to != "" {
			http.Redirect(w, r, to, http.StatusFound)
		}
		fmt.Fprint(w, r.Header.Get("Authorization"))
	}
	api, other := httptest.NewServer(http.HandlerFunc(echo)), httptest.NewServer(http.HandlerFunc(echo))
	defer api.Close()
	defer other.Close()
	client := mockop.Tokens{AccessToken: "secret"}.Client()

	g.Expect(get(g, client, api.URL+"?to=/next").text).To(Equal("Bearer secret"))
	g.Expect(get(g, client, api.URL+"?to="+other.URL).text).To(BeEmpty())
}

package suites_test

import (
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// tokenCase is a provider, and what some checks must make of it.
type tokenCase struct {
	faults []string
	target func(*target.Config)
	wrap   func(http.Handler) http.Handler
	// checks are globs. Of these, all that findings and skips do not name must pass,
	// or be blocked by one of the findings.
	checks   string
	findings map[string]reports.Outcome
	// skips maps a glob to words in what the skip tells the user to do.
	skips map[string]string
}

func (c tokenCase) run(t *testing.T) map[string]reports.Result {
	t.Helper()
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: "standard", Faults: c.faults, Wrap: c.wrap})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	if c.target != nil {
		c.target(mock.Config)
	}
	env := check.NewEnvironment(mock.Config, check.Options{})
	t.Cleanup(func() { _ = env.Close() })
	if stop := env.Open(t.Context()); stop != nil {
		t.Fatal(stop.Reason)
	}
	results := map[string]reports.Result{}
	for _, one := range catalogue(t) {
		if globOf(one.ID, strings.Fields(c.checks)) != "" {
			results[one.ID] = env.Run(t.Context(), one).Result
			c.judge(t, results[one.ID])
		}
	}
	for _, glob := range slices.Concat(strings.Fields(c.checks), slices.Collect(maps.Keys(c.findings))) {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(results)), func(id string) bool { return globOf(id, []string{glob}) != "" }) {
			t.Errorf("%s did not run", glob)
		}
	}
	return results
}

func (c tokenCase) judge(t *testing.T, result reports.Result) {
	t.Helper()
	right, skip := result.Outcome == reports.Pass, result.Skipped
	if want, named := c.findings[result.ID]; named {
		right = result.Outcome == want
	} else if glob := globOf(result.ID, slices.Collect(maps.Keys(c.skips))); glob != "" {
		right = skip != nil && strings.Contains(skip.Unlock, c.skips[glob])
	} else if skip != nil {
		right = c.findings[skip.BlockedBy] != ""
	}
	if !right {
		t.Errorf("%s: %s %q %+v", result.ID, result.Outcome, result.Reason, skip)
	}
}

func globOf(id string, globs []string) string {
	for _, glob := range globs {
		if matches, _ := path.Match(glob, id); matches {
			return glob
		}
	}
	return ""
}

func failureOf(id string) map[string]reports.Outcome {
	return map[string]reports.Outcome{id: reports.Fail}
}

func withoutResourceServer(c *target.Config) {
	for i := range c.Clients {
		c.Clients[i].ResourceServer = false
	}
}

func withOnlyClients(clients ...target.Client) func(*target.Config) {
	return func(c *target.Config) { c.Clients, c.Registration.Disabled = clients, true }
}

var (
	tokenWebClient    = target.Client{ID: "web", Secret: "web-secret", RedirectURI: "http://localhost:3000/callback"}
	tokenWebAsPublic  = target.Client{ID: "web", RedirectURI: tokenWebClient.RedirectURI}
	tokenSecondClient = target.Client{ID: "web2", Secret: "web2-secret", RedirectURI: tokenWebClient.RedirectURI}
)

func TestAGrantThatDoesNotWorkHasOneFinding(t *testing.T) {
	for fault, c := range map[string]tokenCase{
		"refresh-refused":            {checks: "refresh.* revocation.refresh-* token.missing-parameter", findings: failureOf("refresh.redeemable")},
		"refresh-token-never-issued": {checks: "refresh.* offline.gives-* revocation.refresh-*", findings: failureOf("refresh.redeemable")},
		"refresh-successor-expired":  {checks: "refresh.*", findings: failureOf("refresh.redeemable")},
		"refresh-old-token-lives":    {checks: "refresh.repla*", findings: failureOf("refresh.replaced-token-refused")},
		"refresh-never-rotates":      {checks: "refresh.repla* refresh.public-* refresh.single-*", findings: failureOf("refresh.public-client-rotates")},
		"client-auth-none-refused": {
			checks: "client-auth.* pkce.* refresh.re* refresh.public-* revocation.public-client code.bound-to-client", findings: failureOf("client-auth.none-works"),
		},
		"client-auth-post-refused":   {checks: "client-auth.* *.advertised-auth-methods", findings: failureOf("client-auth.post-works")},
		"client-credentials-refused": {checks: "client-credentials.* resource.* token.*-grant-type", findings: failureOf("client-credentials.redeemable")},
		"jwt-bearer-refused":         {checks: "jwt-bearer.*", findings: failureOf("jwt-bearer.redeemable")},
		"introspection-always-inactive": {
			checks: "introspection.*", findings: failureOf("introspection.live-token-active"),
			skips: map[string]string{"introspection.replaced-*": ""},
		},
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			c.faults = []string{fault}
			c.run(t)
		})
	}
}

func TestAProvidersChoiceOfTokensIsNoFinding(t *testing.T) {
	const narrowing = "refresh.*-scope refresh.scope-when-different code.scope-not-widened"
	for name, c := range map[string]tokenCase{
		"only openid is listed": {faults: []string{"discovery-openid-scope-alone"}, checks: narrowing},
		"only read and write":   {faults: []string{"legal-only-api-scopes", "authorize-unknown-scope-refused"}, checks: narrowing},
		"a grace period":        {faults: []string{"legal-refresh-grace-period"}, checks: "refresh.repla*"},
		"a forgiven replay":     {faults: []string{"legal-refresh-replay-forgiven-at-first"}, checks: "refresh.repla*"},
		"one answer to a race":  {faults: []string{"legal-refresh-race-same-tokens"}, checks: "refresh.single-use-race"},
		"one refresh token for each user and client": {
			faults: []string{"legal-sign-in-revokes-refresh-token"}, checks: "refresh.* revocation.* introspection.re* code.scope-not-widened",
		},
		"only the issuer as audience": {
			faults: []string{"legal-jwt-bearer-issuer-audience-only", "legal-client-assertion-issuer-audience-only"},
			checks: "jwt-bearer.* client-auth.*-jwt-works client-assertion.audience",
		},
		"introspection by the resource server": {
			faults: []string{"legal-introspection-for-audience-only"}, checks: "introspection.*",
		},
		"introspection with no resource server": {
			faults: []string{"legal-introspection-for-audience-only"}, target: withoutResourceServer,
			checks: "introspection.live-* introspection.describes-* introspection.unknown-* introspection.wrong-cred*",
			skips:  map[string]string{"introspection.[ld]*": "resource_server: true"},
		},
		"a scope that nothing shows": {
			faults: []string{"legal-any-scope-granted-silently"}, checks: "token.scope-when-different",
			skips: map[string]string{"*": "resource_server: true"},
		},
		"refresh tokens for other clients only": {
			faults: []string{"legal-refresh-for-public-clients-only"}, checks: "refresh.redeemable refresh.unknown-refused refresh.public-*",
			skips: map[string]string{"refresh.unknown-refused": "Allow the client the refresh_token grant"},
		},
		"no refresh token for a client that may lack the grant": {
			faults: []string{"refresh-token-never-issued"}, target: withOnlyClients(tokenWebClient), checks: "refresh.redeemable offline.gives-*",
			skips: map[string]string{"*": "the refresh_token grant"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.run(t)
		})
	}
}

func TestOneClientIDWithAndWithoutASecret(t *testing.T) {
	t.Parallel()
	tokenCase{
		faults: []string{"client-auth-secret-optional"}, target: withOnlyClients(tokenWebClient, tokenWebAsPublic, tokenSecondClient),
		checks:   "client-auth.[cinw]* client-auth.basic-* code.bound-to-client pkce.wrong-verifier refresh.redeemable refresh.bound-to-client",
		findings: map[string]reports.Outcome{"client-auth.credentials-required": reports.Warn},
		skips:    map[string]string{"client-auth.id-cannot-override": "List a confidential client first"},
	}.run(t)
}

func TestALateRevocationIsReportedAndHidesNothing(t *testing.T) {
	const late = "legal-revocation-after-a-second"
	for _, id := range []string{"revocation.refresh-token-stops-working", "revocation.access-token-stops-working", "introspection.revoked-token-inactive"} {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			if notes := (tokenCase{faults: []string{late}, checks: id}).run(t)[id].Notes; !strings.Contains(strings.Join(notes, " "), "took effect within") {
				t.Errorf("the notes %q do not report the delay", notes)
			}
		})
	}
	t.Run("by another client", func(t *testing.T) {
		t.Parallel()
		const id = "revocation.other-clients-token-survives"
		tokenCase{faults: []string{late, "revocation-any-client"}, target: withOnlyClients(tokenWebClient, tokenSecondClient), checks: id, findings: failureOf(id)}.run(t)
	})
}

func TestExpiryIsJudgedByTheTargetsLifetimes(t *testing.T) {
	lifetimes := func(c *target.Config) {
		withOnlyClients(tokenWebClient)(c)
		c.Lifetimes = target.Lifetimes{Code: 30 * time.Second, RefreshToken: time.Hour}
	}
	// The mock's codes last ten minutes, and its refresh tokens a week.
	results := tokenCase{
		target: lifetimes, checks: "code.expires code.ten-minutes refresh.expired-refused",
		findings: map[string]reports.Outcome{"code.expires": reports.Fail, "refresh.expired-refused": reports.Fail},
	}.run(t)
	if got := results["code.expires"].Reason; !strings.Contains(got, "lifetimes.code") {
		t.Errorf("the finding %q does not name that line", got)
	}
}

func TestAFindingNamesTheGrantTypesThatItRestsOn(t *testing.T) {
	const id = "token.unauthorized-grant-type"
	results := tokenCase{faults: []string{"token-any-grant-type"}, checks: id, findings: map[string]reports.Outcome{id: reports.Warn}}.run(t)
	if got := results[id].Reason; !strings.Contains(got, `grant_types of client "code-only"`) {
		t.Errorf("the finding %q does not name that line", got)
	}
}

func TestAPlainOAuthServerOnlyWarnsOfAReplayedAssertion(t *testing.T) {
	const id = "client-assertion.single-use"
	tokenCase{
		faults: []string{"client-assertion-replayable", "id-token-left-out"}, checks: id, findings: map[string]reports.Outcome{id: reports.Warn},
		target: func(c *target.Config) { c.Metadata = map[string]any{"id_token_signing_alg_values_supported": nil} },
	}.run(t)
}

func TestAWrongSecretThatIsTakenOnceIsAFinding(t *testing.T) {
	const id = "client-auth.basic-challenge"
	var taken atomic.Bool
	once := func(mock http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if id, secret, _ := r.BasicAuth(); id == "web" && secret != "web-secret" && taken.CompareAndSwap(false, true) {
				r.SetBasicAuth(id, "web-secret")
			}
			mock.ServeHTTP(w, r)
		})
	}
	tokenCase{wrap: once, checks: id, findings: failureOf(id)}.run(t)
}

func TestTheEntropyChecksAreLightGuests(t *testing.T) {
	var registrations, exchanges, authorizations atomic.Int32
	count := func(mock http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch {
			case r.Method == http.MethodPost && strings.HasSuffix(r.URL.Path, "/register"):
				registrations.Add(1)
			case r.URL.Query().Has("response_type"):
				if waiting := authorizations.Add(1) - exchanges.Load(); waiting > 10 {
					t.Errorf("%d codes are unredeemed", waiting)
				}
			case strings.HasSuffix(r.URL.Path, "/token"):
				exchanges.Add(1)
			}
			mock.ServeHTTP(w, r)
		})
	}
	tokenCase{wrap: count, checks: "entropy.*"}.run(t)
	if n := registrations.Load(); n == 0 || n > 4 {
		t.Errorf("%d clients were registered", n)
	}
}

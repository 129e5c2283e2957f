package suites_test

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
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

// identityCase is a provider, the checks to run on it, and their due outcomes.
type identityCase struct {
	faults []string
	// answer, if set, stands in front of the mock.
	answer breakage
	config func(*target.Config)
	// checks are globs, with spaces between.
	checks string
	// want has the checks that neither pass nor are blocked by one of these.
	want identityOutcomes
	// says is in a reason, a remedy or a note.
	says string
}

type identityOutcomes = map[string]reports.Outcome

func runIdentityCases(t *testing.T, cases map[string]identityCase) {
	t.Helper()
	for name, row := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, said := identityOutcomes{}, ""
			for _, result := range row.results(t) {
				said += "\n" + result.ID + ": " + result.Reason + strings.Join(result.Notes, " ")
				if result.Skipped != nil {
					said += " " + result.Skipped.Unlock
				}
				blocked := result.Skipped != nil && row.want[result.Skipped.BlockedBy] != ""
				if result.Outcome != reports.Pass && !blocked {
					got[result.ID] = result.Outcome
				}
			}
			if !maps.Equal(got, row.want) || !strings.Contains(said, row.says) {
				t.Errorf("got %v, want %v and the words %q in:%s", got, row.want, row.says, said)
			}
		})
	}
}

func (row identityCase) results(t *testing.T) (results []reports.Result) {
	t.Helper()
	options := mocktarget.Options{Dialect: "standard", Faults: row.faults}
	if row.answer != nil {
		options.Wrap = func(mock http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { row.answer(w, r, mock) })
		}
	}
	mock, err := mocktarget.Start(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	if row.config != nil {
		row.config(mock.Config)
	}
	env := check.NewEnvironment(mock.Config, check.Options{Pause: time.Millisecond})
	t.Cleanup(func() { _ = env.Close() })
	if stop := env.Open(t.Context()); stop != nil {
		t.Fatal(stop.Reason)
	}
	for _, glob := range strings.Fields(row.checks) {
		before := len(results)
		for _, c := range catalogue(t) {
			if matched, _ := path.Match(glob, c.ID); matched {
				results = append(results, env.Run(t.Context(), c).Result)
			}
		}
		if len(results) == before {
			t.Fatalf("no check is called %s", glob)
		}
	}
	return results
}

// atRegistration answers the registrations whose body has the text.
func atRegistration(text string, status int, body string) breakage {
	return func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		sent, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(sent))
		if r.URL.Path == "/register" && bytes.Contains(sent, []byte(text)) {
			fixed(status, "application/json", body)(w, r, mock)
		} else {
			mock.ServeHTTP(w, r)
		}
	}
}

func TestWhatARefusedRegistrationMeans(t *testing.T) {
	const ordinary, needClients = "registration.ordinary-client", "registration.* client-config.* subject.* id-token.default-algorithm"
	skipped := identityOutcomes{ordinary: reports.Skip, "registration.redirect-uri-syntax": reports.Skip}
	const both = ordinary + " registration.redirect-uri-syntax"
	runIdentityCases(t, map[string]identityCase{
		"400 to everything": {faults: []string{"registration-refuses-everything"}, checks: needClients, want: identityOutcomes{ordinary: reports.Fail}},
		"500 to everything": {faults: []string{"registration-always-crashes"}, checks: needClients, want: identityOutcomes{ordinary: reports.Fail}},
		"every redirect URI": {
			answer: atRegistration("", 400, `{"error":"invalid_redirect_uri"}`), checks: both, want: identityOutcomes{ordinary: reports.Fail},
		},
		"the redirect URI's host": {
			answer: atRegistration("opvet.invalid", 400, `{"error":"invalid_redirect_uri"}`), checks: both, want: skipped, says: "registration.redirect_uri",
		},
		"no token": {answer: atRegistration("", 401, ""), checks: both, want: skipped, says: "registration.token"},
		"a policy": {answer: atRegistration("", 403, `{"error":"access_denied"}`), checks: both, want: skipped, says: "Allow the registration"},
		"a limit": {
			answer: atRegistration("", 400, `{"error":"invalid_request","error_description":"at most 5: client limit reached"}`),
			checks: both, want: skipped, says: "limit on registered clients is reached (400 invalid_request at most 5",
		},
		"more metadata": {
			answer: atRegistration("", 400, `{"error":"invalid_client_metadata","error_description":"contacts is required"}`),
			checks: both, want: skipped, says: "Set contacts under registration.metadata",
		},
		"a listed subject type": {
			faults: []string{"registration-refuses-pairwise"}, checks: "subject.* registration.sector-*",
			want: identityOutcomes{"subject.pairwise-registers": reports.Fail},
		},
		"what nothing promises": {
			answer: atRegistration("require_auth_time", 400, `{"error":"invalid_client_metadata"}`), checks: ordinary + " id-token.auth-time-when-registered",
			want: identityOutcomes{"id-token.auth-time-when-registered": reports.Skip}, says: "refused to register a client with require_auth_time",
		},
	})
}

func TestAnIdentityDefectHasOneFinding(t *testing.T) {
	cases := map[string]identityCase{}
	for fault, row := range map[string]struct{ checks, owner, says string }{
		"jwks-empty":                        {"keys.* id-token.signature id-token.k* jwt-access-token.signature", "keys.set-not-empty", "got an empty set"},
		"jwks-without-keys-member":          {"keys.* id-token.signature id-token.k*", "keys.set-is-well-formed", ""},
		"discovery-no-jwks-uri":             {"discovery.required-members keys.* id-token.signature", "discovery.required-members", ""},
		"metadata-cut-short":                {"metadata.* jwt-access-token.metadata-*", "metadata.served-as-json", ""},
		"id-token-left-out":                 {"id-token.issued id-token.compact-form id-token.k* id-token.hybrid-* subject.stable", "id-token.issued", ""},
		"id-token-not-a-jwt":                {"id-token.compact-form id-token.audience id-token.?-hash-* claims.in-id-token-*", "id-token.compact-form", ""},
		"userinfo-post-only":                {"userinfo.* bearer.t* bearer.e* claims.limited-by-scope", "userinfo.get", ""},
		"bearer-no-challenge":               {"bearer.challenge-* bearer.invalid-token-named bearer.no-error-*", "bearer.challenge-present", ""},
		"bearer-id-token-accepted":          {"bearer.only-access-tokens", "bearer.only-access-tokens", "an ID token"},
		"bearer-tokens-last-decades":        {"bearer.lifetime-limited bearer.expired-token-refused", "bearer.lifetime-limited", ""},
		"registration-logo-not-returned":    {"registration.returns-* registration.*-shown", "registration.returns-all-metadata", "logo_uri, which a page shows"},
		"client-config-update-crashes":      {"client-config.update-*", "client-config.update-replaces", ""},
		"registration-crashes-without-name": {"registration.ordinary-client registration.defaults-apply", "registration.defaults-apply", "500"},
	} {
		cases[fault] = identityCase{faults: []string{fault}, checks: row.checks, want: identityOutcomes{row.owner: reports.Fail}, says: row.says}
	}
	runIdentityCases(t, cases)
}

// instead answers the paths for which at is true.
func instead(at func(path string) bool, answer breakage) breakage {
	return func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if at(r.URL.Path) {
			answer(w, r, mock)
		} else {
			mock.ServeHTTP(w, r)
		}
	}
}

// catchAll serves the body at one endpoint, and wherever the mock has nothing.
func catchAll(endpoint, contentType, body string) breakage {
	return func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		recorded := httptest.NewRecorder()
		mock.ServeHTTP(recorded, r)
		if recorded.Code == http.StatusNotFound || r.URL.Path == endpoint {
			fixed(http.StatusOK, contentType, strings.ReplaceAll(body, "PATH", r.URL.Path))(w, r, mock)
			return
		}
		maps.Copy(w.Header(), recorded.Header())
		w.WriteHeader(recorded.Code)
		_, _ = recorded.Body.WriteTo(w)
	}
}

func TestAnAdvertisedEndpointMustGiveItsOwnAnswer(t *testing.T) {
	const id = "discovery.endpoints-exist"
	fails, revocation := identityOutcomes{id: reports.Fail}, func(path string) bool { return path == "/revoke" }
	drop := func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }
	runIdentityCases(t, map[string]identityCase{
		"503":                 {answer: instead(revocation, fixed(http.StatusServiceUnavailable, "text/plain", "")), checks: id, want: fails, says: "503"},
		"dropped":             {answer: instead(revocation, drop), checks: id, want: fails},
		"catch-all page":      {answer: catchAll("/check-session", "text/html", "<p>Nothing at PATH"), checks: id, want: fails, says: "made-up address"},
		"catch-all JSON":      {answer: catchAll("/introspect", "application/json", `{"status":"up"}`), checks: id, want: fails},
		"single-page app":     {answer: catchAll("/check-session", "text/html", "<script src=/app.js></script>"), checks: id, want: identityOutcomes{id: reports.Warn}},
		"catch-all elsewhere": {answer: catchAll("", "text/html", "<p>Nothing at PATH"), checks: id, want: identityOutcomes{}},
	})
}

func TestWhatIsAllowedIsNoIdentityFinding(t *testing.T) {
	withoutClock := func(c *target.Config) { c.Hooks.AdvanceClock = nil }
	runIdentityCases(t, map[string]identityCase{
		"an echoed secret": {
			faults: []string{"legal-client-config-echoes-secret"}, checks: "client-config.update-keeps-credentials",
			want: identityOutcomes{}, says: "did not store",
		},
		"redirected metadata": {faults: []string{"legal-metadata-redirected"}, checks: "metadata.*", want: identityOutcomes{}},
		"unlisted scopes": {
			faults: []string{"discovery-openid-scope-alone"}, checks: "claims.scope-releases-claims claims.limited-by-scope", want: identityOutcomes{},
		},
		"ignored options": {
			faults: []string{"legal-registration-ignores-options"}, checks: "registration.returns-all-metadata id-token.auth-time-when-registered",
			want: identityOutcomes{"id-token.auth-time-when-registered": reports.Skip}, says: "left require_auth_time out of its answer",
		},
		"scopes that no listed client may have": {
			faults: []string{"claims-listed-scopes-refused"}, config: func(c *target.Config) { c.Registration.Disabled = true },
			checks: "claims.listed-scopes-accepted", want: identityOutcomes{"claims.listed-scopes-accepted": reports.Skip}, says: "Allow a client the scope",
		},
		"no expiry, and no clock to prove it": {
			faults: []string{"bearer-tokens-never-expire"}, config: withoutClock, checks: "bearer.lifetime-limited bearer.expired-token-refused",
			want: identityOutcomes{"bearer.lifetime-limited": reports.Warn, "bearer.expired-token-refused": reports.Skip}, says: "lifetimes.access_token",
		},
	})
}

func TestTheTargetsAccessTokenLifetimeIsHeldAgainstUserInfo(t *testing.T) {
	const id = "bearer.expired-token-refused"
	runIdentityCases(t, map[string]identityCase{"a token that never expires": {
		faults: []string{"bearer-tokens-never-expire"}, checks: id, want: identityOutcomes{id: reports.Fail}, says: "rests on lifetimes.access_token",
		config: func(c *target.Config) {
			c.Lifetimes.AccessToken = time.Minute
			c.Clients = slices.DeleteFunc(c.Clients, func(client target.Client) bool { return client.ID == "short-lived" })
		},
	}})
}

func TestAClaimsParameterThatWorksIsJudgedThoughNotAdvertised(t *testing.T) {
	const id = "claims.requested-subject-enforced"
	runIdentityCases(t, map[string]identityCase{"another user's sub": {
		faults: []string{"claims-requested-subject-ignored"}, checks: id, want: identityOutcomes{id: reports.Fail},
		config: func(c *target.Config) { c.Metadata = map[string]any{"claims_parameter_supported": false} },
	}})
}

func TestKeysThatARegistrationLeavesAreReported(t *testing.T) {
	var rotated atomic.Bool
	runIdentityCases(t, map[string]identityCase{"a new key": {
		checks: "id-token.registered-algorithm", want: identityOutcomes{}, says: "left new keys at the provider",
		answer: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if r.URL.Path == "/register" && !rotated.Swap(true) {
				rotation := httptest.NewRequest(http.MethodPost, "http://"+r.Host+"/_mockop/keys/rotate", strings.NewReader("{}"))
				rotation.RemoteAddr = r.RemoteAddr
				rotation.Header.Set("Content-Type", "application/json")
				mock.ServeHTTP(httptest.NewRecorder(), rotation)
			}
			mock.ServeHTTP(w, r)
		},
	}})
}

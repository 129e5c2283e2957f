package suites_test

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/internal/runner"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// authorizationStory is a provider, some checks, and all that they should report.
type authorizationStory struct {
	faults []string
	wrap   func(mock http.Handler) http.Handler
	change func(*target.Config)
	only   string
	// findings are all there may be. Every other check passes, is blocked by one of
	// them, or is skipped with these words in its remedy.
	findings map[string]reports.Outcome
	remedy   string
	// skipped may not pass.
	skipped []string
}

func (s authorizationStory) tell(t *testing.T) {
	t.Parallel()
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: "standard", Faults: s.faults, Wrap: s.wrap})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	if s.change != nil {
		s.change(mock.Config)
	}
	plan, err := runner.Select(catalogue(t), runner.Selection{Profile: "standard", Only: strings.Fields(s.only)})
	if err != nil {
		t.Fatal(err)
	}
	run := runner.Runner{Config: mock.Config, Options: check.Options{Pause: time.Millisecond}, Console: io.Discard}.Run(t.Context(), plan)
	got := map[string]reports.Outcome{}
	for _, result := range run.Results {
		skip := result.Skipped
		switch {
		case plan.LeftOut[result.ID] != "", result.Outcome == reports.Pass && !slices.Contains(s.skipped, result.ID):
		case skip != nil && (s.findings[skip.BlockedBy] != "" || s.remedy != "" && strings.Contains(skip.Unlock, s.remedy)):
		default:
			got[result.ID] = result.Outcome
			t.Log(result.ID, result.Reason)
		}
	}
	if !maps.Equal(got, s.findings) {
		t.Errorf("got %v, want %v", got, s.findings)
	}
}

func withoutRegistration(config *target.Config) { config.Registration.Disabled = true }

func TestAnAuthorizationDefectHasOneFinding(t *testing.T) {
	type findings = map[string]reports.Outcome
	const responses = "authorize.* state.* redirect-uri.* response-mode.* form-post.* iss.*"
	for name, story := range map[string]authorizationStory{
		"every prompt=none crashes": {
			faults: []string{"prompt-none-crashes"}, findings: findings{"prompt.none-without-session": reports.Fail},
			only: responses + " prompt.* max-age.* auth-time.* id-token-hint.* request-object.stands-alone logout.ends-session session.*state-in* session.error*",
		},
		"fragment is refused for a code": {
			faults: []string{"response-mode-fragment-refused-for-code"}, only: responses,
			findings: findings{"response-mode.requested-one-used": reports.Warn},
		},
		"form_post is refused": {
			faults: []string{"form-post-advertised-but-refused"}, only: responses, findings: findings{"form-post.delivers": reports.Fail},
		},
		"none is refused": {
			faults: []string{"response-type-none-refused"}, only: "state.* iss.* response-type.* form-post.*",
			findings: findings{"response-type.none-returns-nothing": reports.Fail},
		},
		"a private scheme is refused": {
			faults: []string{"native-scheme-refused"}, only: "native.*", findings: findings{"native.app-links-work": reports.Fail},
		},
		"auth_time is the user's": {
			faults: []string{"auth-time-per-user"}, only: "auth-time.* max-age.*", findings: findings{"auth-time.per-session": reports.Fail},
		},
		"max_age is ignored": {
			faults: []string{"max-age-ignored"}, only: "auth-time.* max-age.enforced", findings: findings{"max-age.enforced": reports.Fail},
		},
		"auth_time follows the clock": {
			faults: []string{"auth-time-of-request"}, only: "auth-time.*", findings: findings{"auth-time.kept-without-login": reports.Fail},
		},
		"only the consent page can be framed": {
			faults: []string{"pages-consent-framable"}, only: "pages.*framing*", findings: findings{"pages.consent-framing-prevented": reports.Fail},
		},
		"a script guards against frames": {faults: []string{"pages-frame-buster-only"}, only: "pages.*framing*"},
		"forged objects pass, and the target has no client that signs": {
			faults: []string{"request-object-forged-and-unadvertised"}, only: "request-*.signature-verified",
			change: func(config *target.Config) {
				withoutRegistration(config)
				config.Clients = slices.DeleteFunc(config.Clients, func(c target.Client) bool { return c.ID != "spa" })
			},
			findings: findings{"request-object.signature-verified": reports.Fail, "request-uri.signature-verified": reports.Fail},
		},
		"no algorithm is listed for request objects": {faults: []string{"legal-request-object-algorithms-unlisted"}, only: "request-*"},
		"request_uri is ignored": {
			faults: []string{"request-uri-ignored"}, only: "request-uri.*", findings: findings{"request-uri.never-ignored": reports.Fail},
		},
		"only the second client is asked for consent": {
			faults: []string{"legal-consent-for-one-client"},
			only:   "consent.denial-reported state.not-needed-for-denial prompt.*consent* pages.consent-framing-prevented",
		},
		"only the second client is asked, and only once": {
			faults: []string{"legal-consent-for-one-client", "prompt-consent-ignored"}, change: withoutRegistration,
			only:     "consent.denial-reported state.not-needed-for-denial prompt.*consent* pages.consent-framing-prevented",
			findings: findings{"prompt.consent-asks-again": reports.Warn},
		},
	} {
		t.Run(name, story.tell)
	}
}

func TestALogoutDefectHasOneFinding(t *testing.T) {
	type findings = map[string]reports.Outcome
	for name, story := range map[string]authorizationStory{
		"only the second client may start a logout": {
			faults: []string{"legal-logout-for-one-client"}, only: "logout.*", remedy: "permission",
		},
		"no client of the target may": {
			faults: []string{"legal-logout-for-one-client"}, only: "logout.* backchannel.notifies-* frontchannel.loads-*", remedy: "permission",
			change:  func(config *target.Config) { config.Clients = config.Clients[:1] },
			skipped: []string{"logout.ends-session", "logout.returns-to-app", "logout.accepts-post", "backchannel.notifies-client"},
		},
		"a logout needs a login": {
			faults: []string{"logout-needs-login"}, only: "logout.*", findings: findings{"logout.works-without-session": reports.Warn},
		},
		"a logout with no hint gets an error page": {
			faults: []string{"logout-needs-hint"}, only: "logout.*-without-hint", skipped: []string{"logout.asks-without-hint"},
			findings: findings{"logout.works-without-hint": reports.Fail},
		},
		"the session's cookie is SameSite=Lax": {wrap: laxCookiesOnly, only: "*.accepts-post *.post-accepted redirect-uri.unregistered-refused pages.no-307"},
		"a POST without that cookie ends no session": {
			faults: []string{"logout-by-post-keeps-session"}, wrap: laxCookiesOnly, only: "logout.accepts-post",
			findings: findings{"logout.accepts-post": reports.Warn},
		},
		"a logout takes effect late": {wrap: lateLogout, only: "logout.ends-session backchannel.logout-revokes-refresh-tokens"},
	} {
		t.Run(name, story.tell)
	}
}

func laxCookiesOnly(mock http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := httptest.NewRecorder()
		mock.ServeHTTP(answer, r)
		maps.Copy(w.Header(), answer.Header())
		w.Header()["Set-Cookie"] = slices.DeleteFunc(w.Header()["Set-Cookie"], func(line string) bool { return strings.Contains(line, "SameSite=None") })
		w.WriteHeader(answer.Code)
		_, _ = w.Write(answer.Body.Bytes())
	})
}

// lateLogout answers a logout at once, and carries it out after the next request.
func lateLogout(mock http.Handler) http.Handler {
	pending := make(chan *http.Request, 1)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if query, _ := url.ParseQuery(r.URL.RawQuery); query.Has("id_token_hint") && !query.Has("response_type") {
			select {
			case pending <- httptest.NewRequest(http.MethodGet, "http://"+r.Host+r.URL.RequestURI(), nil):
				_, _ = io.WriteString(w, "You are signed out.")
				return
			default:
			}
		}
		mock.ServeHTTP(w, r)
		select {
		case logout := <-pending:
			mock.ServeHTTP(httptest.NewRecorder(), logout)
		default:
		}
	})
}

package runner

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites"
	"github.com/opvet/opvet/suites/target"
)

var catalogue = sync.OnceValue(func() []check.Check {
	checks, err := suites.Catalogue()
	if err != nil {
		panic(err)
	}
	return checks
})

// gateway stands between opvet and the mock. The hooks bypass it.
type gateway func(w http.ResponseWriter, r *http.Request, mock http.Handler)

// trial is a run against the standard mock, with the http agent.
type trial struct {
	gateway gateway
	faults  []string
	// prepare may change the target, and control the mock at its issuer.
	prepare func(*target.Config)
	// checks are the catalogue unless they are given. only holds globs, separated by spaces.
	checks           []check.Check
	only             string
	parallel, repeat int
	pause            time.Duration
}

type outcome struct {
	*reports.Run
	t *testing.T
}

func (tr trial) run(t *testing.T) outcome {
	t.Helper()
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: "standard", Faults: tr.faults, Wrap: func(mock http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if tr.gateway == nil || strings.HasPrefix(r.URL.Path, "/_mockop/") {
				mock.ServeHTTP(w, r)
			} else {
				tr.gateway(w, r, mock)
			}
		})
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer mock.Close()
	if tr.prepare != nil {
		tr.prepare(mock.Config)
	}
	if tr.checks == nil {
		tr.checks = catalogue()
	}
	plan, err := Select(tr.checks, Selection{Profile: "standard", Only: strings.Fields(tr.only)})
	if err != nil {
		t.Fatal(err)
	}
	options := check.Options{Pause: max(tr.pause, time.Millisecond)}
	run := Runner{Config: mock.Config, Options: options, Parallel: tr.parallel, Repeat: tr.repeat, Console: io.Discard}.Run(t.Context(), plan)
	run.Conclude()
	return outcome{run, t}
}

// control posts to the mock's control API.
func control(t *testing.T, config *target.Config, method, path, body string) {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), method, config.Issuer+"/_mockop/"+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if answer, _ := io.ReadAll(response.Body); response.StatusCode/100 != 2 {
		t.Fatalf("%s: %s", path, answer)
	}
}

// registering leaves a target with no client of its own.
func registering(config *target.Config) { config.Clients = nil }

func (o outcome) result(id string) reports.Result {
	o.t.Helper()
	for _, result := range o.Results {
		if result.ID == id {
			return result
		}
	}
	o.t.Fatalf("no result for %s", id)
	return reports.Result{}
}

func (o outcome) console() string {
	var text strings.Builder
	o.Summarize(&text, false)
	return text.String()
}

func (o outcome) expect(status int, texts ...string) outcome {
	o.t.Helper()
	if o.ExitStatus() != status {
		o.t.Errorf("exit status %d, want %d:\n%s", o.ExitStatus(), status, o.console())
	}
	for _, text := range texts {
		if !strings.Contains(o.console(), text) {
			o.t.Errorf("the console lacks %q:\n%s", text, o.console())
		}
	}
	return o
}

func (o outcome) expectTheOutcomesOf(clean outcome) outcome {
	o.t.Helper()
	for i, result := range o.Results {
		if want := clean.Results[i].Outcome; result.Outcome != want {
			o.t.Errorf("%s is %s, and %s on a clean network: %s", result.ID, result.Outcome, want, result.Reason)
		}
	}
	return o
}

// answerOf lets a gateway read or change the mock's answer before it is sent.
func answerOf(mock http.Handler, r *http.Request) *httptest.ResponseRecorder {
	recorded := httptest.NewRecorder()
	mock.ServeHTTP(recorded, r)
	return recorded
}

func send(w http.ResponseWriter, recorded *httptest.ResponseRecorder) {
	maps.Copy(w.Header(), recorded.Header())
	w.Header().Del("Content-Length")
	w.WriteHeader(recorded.Code)
	_, _ = w.Write(recorded.Body.Bytes())
}

// formOf reads a request's form, and leaves the body for the mock.
func formOf(r *http.Request) string {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(strings.NewReader(string(body)))
	return string(body)
}

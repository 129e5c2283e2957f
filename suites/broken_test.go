package suites_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// breakage answers in place of the mock.
type breakage func(w http.ResponseWriter, r *http.Request, mock http.Handler)

// breaking opens an environment on a sound mock, which then breaks. The hooks go
// on working, as they are not the provider's protocol.
func breaking(t *testing.T, dialect string, answer breakage) (*check.Environment, *target.Config) {
	t.Helper()
	var broken atomic.Bool
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: dialect, Wrap: func(mock http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if broken.Load() && !strings.HasPrefix(r.URL.Path, "/_mockop/") {
				answer(w, r, mock)
			} else {
				mock.ServeHTTP(w, r)
			}
		})
	}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	env := check.NewEnvironment(mock.Config, check.Options{Pause: time.Microsecond})
	t.Cleanup(func() { _ = env.Close() })
	if stop := env.Open(t.Context()); stop != nil {
		t.Fatal(stop.Reason)
	}
	broken.Store(true)
	return env, mock.Config
}

func fixed(status int, contentType, body string) breakage {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func expectExplained(t *testing.T, result reports.Result) {
	t.Helper()
	if result.Outcome != reports.Pass && result.Reason == "" || strings.Contains(result.Reason, "defect in opvet") {
		t.Errorf("%s: %s %q", result.ID, result.Outcome, result.Reason)
	}
}

func TestNoCheckPassesOnABrokenProvider(t *testing.T) {
	for name, answer := range map[string]breakage{
		"resets": func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) },
		"loops": func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
			http.Redirect(w, r, r.URL.Path, http.StatusFound)
		},
		"streams without end": func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			for chunk := make([]byte, 1<<20); ; {
				if _, err := w.Write(chunk); err != nil {
					return
				}
			}
		},
		"sends HTML":     fixed(http.StatusOK, "text/html", "<h1>Welcome to the web server</h1>"),
		"crashes":        fixed(http.StatusInternalServerError, "text/plain", "oops"),
		"refuses it all": fixed(http.StatusBadRequest, "text/plain", "no"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, profile := range target.ProfileNames() {
				env, _ := breaking(t, profile, answer)
				for _, c := range catalogue(t) {
					if !c.AppliesTo(profile) || profile != "standard" && c.AppliesTo("standard") {
						continue
					}
					result := env.Run(t.Context(), c).Result
					expectExplained(t, result)
					if result.Outcome == reports.Pass {
						t.Errorf("%s passes", c.ID)
					}
				}
			}
		})
	}
}

func TestAProviderThatHangsGivesAnErrorWithItsCause(t *testing.T) {
	env, config := breaking(t, "standard", func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	})
	config.Limits.CheckTimeout = 5 * time.Millisecond
	for _, c := range catalogue(t) {
		if !c.AppliesTo("standard") {
			continue
		}
		result := env.Run(t.Context(), c).Result
		if result.Outcome != reports.Skip && (result.Outcome != reports.Error || !strings.Contains(result.Reason, "took longer than")) {
			t.Errorf("%s: %s %q", c.ID, result.Outcome, result.Reason)
		}
	}
}

// garbler replaces random members of JSON answers, and of the JWTs in them, by
// values of the wrong type.
type garbler struct {
	mu     sync.Mutex
	random *rand.Rand
}

func (g *garbler) answer(w http.ResponseWriter, r *http.Request, mock http.Handler) {
	recorded := httptest.NewRecorder()
	mock.ServeHTTP(recorded, r)
	maps.Copy(w.Header(), recorded.Header())
	w.Header().Del("Content-Length")
	w.WriteHeader(recorded.Code)
	g.mu.Lock()
	defer g.mu.Unlock()
	_, _ = w.Write(g.garbleJSON(recorded.Body.Bytes()))
}

func (g *garbler) garbleJSON(data []byte) []byte {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return data
	}
	data, _ = json.Marshal(g.garble(value))
	return data
}

func (g *garbler) garble(value any) any {
	garbage := []any{nil, "", " ", "a.b.c", "e30.e30.", "://", -1, 1e300, true, []any{}, []any{nil}, map[string]any{}}
	if g.random.IntN(12) == 0 {
		return garbage[g.random.IntN(len(garbage))]
	}
	switch value := value.(type) {
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(value)) {
			value[name] = g.garble(value[name])
		}
	case []any:
		for i := range value {
			value[i] = g.garble(value[i])
		}
	case string:
		if parts := strings.Split(value, "."); len(parts) == 3 && strings.HasPrefix(value, "eyJ") && g.random.IntN(3) == 0 {
			for i := range 2 {
				decoded, _ := base64.RawURLEncoding.DecodeString(parts[i])
				parts[i] = base64.RawURLEncoding.EncodeToString(g.garbleJSON(decoded))
			}
			return strings.Join(parts, ".")
		}
	}
	return value
}

func TestGarbageCannotCrashACheck(t *testing.T) {
	for seed, dialect := range slices.Concat(target.ProfileNames(), []string{"standard", "standard"}) {
		t.Run(dialect, func(t *testing.T) {
			t.Parallel()
			env, config := breaking(t, dialect, (&garbler{random: rand.New(rand.NewPCG(1, uint64(seed)))}).answer)
			config.Limits.CheckTimeout = 2 * time.Second // some wait for a call that garbage has prevented
			for _, c := range catalogue(t) {
				if c.AppliesTo(dialect) {
					expectExplained(t, env.Run(t.Context(), c).Result)
				}
			}
		})
	}
}

package suites_test

import (
	"net/http"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

// No browser sends a Lax cookie on a POST without an Origin, so a provider may refuse that.
func TestPostAcceptedPassesWhereForgedPostsAreRefused(t *testing.T) {
	var posts atomic.Int32
	env, _ := breaking(t, "standard", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if r.Method == http.MethodPost && r.URL.Path == "/authorize" {
			posts.Add(1)
			if r.Header.Get("Cookie") != "" && r.Header.Get("Origin") == "" {
				http.Error(w, "forged", http.StatusForbidden)
				return
			}
		}
		mock.ServeHTTP(w, r)
	})
	checks := catalogue(t)
	accepted := checks[slices.IndexFunc(checks, func(c check.Check) bool { return c.ID == "authorize.post-accepted" })]
	if result := env.Run(t.Context(), accepted).Result; result.Outcome != reports.Pass || posts.Load() < 2 {
		t.Errorf("after %d POSTs: %s %s", posts.Load(), result.Outcome, result.Reason)
	}
}

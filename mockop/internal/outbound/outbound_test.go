package outbound_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/outbound"
)

// network answers every request itself, so that nothing leaves the process even if a guard fails.
type network struct {
	handler http.HandlerFunc
	calls   int
}

func (n *network) RoundTrip(r *http.Request) (*http.Response, error) {
	n.calls++
	recorder := httptest.NewRecorder()
	n.handler(recorder, r)
	return recorder.Result(), nil
}

func TestOnlyLoopbackAndNamedHostsAreCalled(t *testing.T) {
	g := NewWithT(t)
	for address, allowed := range map[string]bool{
		"http://localhost/": true, "http://127.0.0.1/": true, "http://[::1]/": true, "https://APP.invalid/": true,
		"http://port.invalid:81/": true, "http://port.invalid:82/": false, "http://other.invalid/": false,
		"http://localhost@other.invalid/": false, "http://localhost.other.invalid/": false, "ftp://localhost/": false,
	} {
		n := &network{handler: func(http.ResponseWriter, *http.Request) {}}
		_, err := outbound.New([]string{"app.invalid", "port.invalid:81"}, n).Get(t.Context(), address)
		g.Expect([]bool{err == nil, n.calls == 1}).To(HaveEach(allowed), address)
	}
}

func TestALoopOfRequestsEnds(t *testing.T) {
	var client *outbound.Client
	var refusal error
	n := &network{}
	n.handler = func(_ http.ResponseWriter, r *http.Request) {
		if n.calls > 1000 {
			return
		}
		if _, err := client.Get(t.Context(), r.URL.String()); err != nil {
			refusal = err
		}
	}
	client = outbound.New([]string{"app.invalid"}, n)
	g := NewWithT(t)

	for range 2 { // the second round shows that the first gave back what it took
		n.calls = 0
		g.Expect(client.Get(t.Context(), "http://app.invalid/")).Error().NotTo(HaveOccurred())
		g.Expect(n.calls).To(Equal(256))
	}
	g.Expect(refusal).To(MatchError(ContainSubstring("waiting for 256 answers")))
}

func TestRedirectsAndLargeAnswersAreRefused(t *testing.T) {
	g := NewWithT(t)
	for cause, handler := range map[string]http.HandlerFunc{
		"answered 302": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/next", http.StatusFound) },
		"more than":    func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(strings.Repeat("x", 1<<20))) },
	} {
		n := &network{handler: handler}
		g.Expect(outbound.New([]string{"app.invalid"}, n).Get(t.Context(), "http://app.invalid/")).Error().To(MatchError(ContainSubstring(cause)))
		g.Expect(n.calls).To(Equal(1))
	}
}

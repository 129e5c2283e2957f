package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop"
)

func TestTheWatcherTellsWhichFaultsNeverActed(t *testing.T) {
	g, w := NewWithT(t), &watcher{faults: []string{"discovery-wrong-issuer", "code-reusable"}}
	provider, err := mockop.New(mockop.Config{Issuer: "http://localhost", Faults: w.faults})
	g.Expect(err).NotTo(HaveOccurred())
	handler := w.wrap(provider)
	g.Expect(w.countActs()).To(Succeed())

	handler.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/.well-known/openid-configuration", nil))

	g.Expect(w.idle()).To(ConsistOf("code-reusable"))
}

func TestTheWatcherTellsAPanicFromADroppedConnection(t *testing.T) {
	g, w := NewWithT(t), new(watcher)
	for _, cause := range []any{http.ErrAbortHandler, "nil map"} {
		handler := w.wrap(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(cause) }))
		g.Expect(func() { handler.ServeHTTP(nil, httptest.NewRequest(http.MethodPost, "/token", nil)) }).To(PanicWith(http.ErrAbortHandler))
	}
	g.Expect(w.caught()).To(ConsistOf("POST /token: nil map"))
}

package target

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestDiscoveryFollowsRedirectsOnlyWithinTheOrigin(t *testing.T) {
	const wellKnown = "/.well-known/openid-configuration"
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("another origin was asked") }))
	defer elsewhere.Close()
	routes := http.NewServeMux()
	routes.HandleFunc("/slash"+wellKnown+"/", func(http.ResponseWriter, *http.Request) {}) // the mux adds the slash
	routes.Handle("/away"+wellKnown, http.RedirectHandler(elsewhere.URL+wellKnown, http.StatusFound))
	routes.Handle("/loop"+wellKnown, http.RedirectHandler("/loop"+wellKnown, http.StatusFound))
	provider := httptest.NewServer(routes)
	defer provider.Close()
	transport, err := new(Config).Transport()
	if err != nil {
		t.Fatal(err)
	}
	defer transport.Close()

	for path, want := range map[string]int{"/slash": http.StatusOK, "/away": http.StatusFound, "/loop": http.StatusFound} {
		if reply, err := Discover(t.Context(), transport, provider.URL+path); err != nil || reply.Status != want {
			t.Errorf("%s: got %+v, %v; want status %d", path, reply, err, want)
		}
	}
}

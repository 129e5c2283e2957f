package server_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// BenchmarkMachineToken shows what the handler adds to the signature.
func BenchmarkMachineToken(b *testing.B) {
	for _, alg := range []string{"RS256", "ES256"} {
		r := start(b, "standard", func(o *core.Options) { o.Settings.Signing.DefaultAlg = alg })
		key := r.Keys.Current(alg)
		b.Run(alg+"/signature", func(b *testing.B) {
			for b.Loop() {
				_, _ = jose.Sign(alg, key, oauth.Object{}, oauth.Object{})
			}
		})
		b.Run(alg+"/request", func(b *testing.B) {
			request := httptest.NewRequest(http.MethodPost, "/token", nil)
			request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
			request.SetBasicAuth("service", "service-secret")
			b.ReportAllocs()
			for b.Loop() {
				request.Body = io.NopCloser(strings.NewReader("grant_type=client_credentials&scope=read:data"))
				recorder := httptest.NewRecorder()
				if r.ServeHTTP(recorder, request); recorder.Code != http.StatusOK {
					b.Fatal(recorder.Body)
				}
			}
		})
	}
}

func BenchmarkStartToDiscovery(b *testing.B) {
	for b.Loop() {
		r := start(b, "standard")
		r.get(r.paths.Discovery)
	}
}

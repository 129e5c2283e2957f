package control

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
)

// FuzzBody holds that no body gives a 500, at once or in the tokens that are minted after it.
func FuzzBody(f *testing.F) {
	for i, route := range routes {
		for _, body := range map[string][]string{
			"tokens":       {`[`, `{"user": "alice", "claims": {"sub": null, "exp": 1e999}, "expires_in": -1}`},
			"clock":        {`{"advance": "2562047h"}`, `{"set": 0}`},
			"faults":       {`{"name": "login-denied", "times": -1}`},
			"users/{name}": {`{"claims": {"email": 1, "address": []}}`},
			"clients/{id}": {`{"jwks": {"keys": [{"kty": "EC"}]}}`, `{"id_token_signed_response_alg": "HS256"}`},
		}[route.path] {
			f.Add(uint8(i), body)
		}
	}
	names := strings.NewReplacer("{name}", "alice", "{org}", "org_acme", "{id}", "dev")
	f.Fuzz(func(t *testing.T, index uint8, body string) {
		r, route := start(t, Guard{}), routes[int(index)%len(routes)]
		for _, next := range []*http.Request{request(route.method+" "+names.Replace(route.path), body), request("POST tokens", `{"user": "alice"}`)} {
			status, answer := r.send(next)
			r.Expect(status).To(BeNumerically("<", http.StatusInternalServerError), "%v", answer)
		}
	})
}

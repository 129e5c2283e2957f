package suites

import (
	"net/http"
	"testing"

	"github.com/opvet/opvet/rpclient"
)

func TestPlainTwin(t *testing.T) {
	for address, expected := range map[string]string{
		"https://op.invalid/token?p=1":  "http://op.invalid/token?p=1",
		"https://op.invalid:443/token":  "http://op.invalid/token",
		"https://op.invalid:8443/token": "http://op.invalid:8443/token",
		"http://op.invalid/token":       "",
	} {
		if actual := tlsPlainTwin(address); actual != expected {
			t.Errorf("%s: expected %q, got %q", address, expected, actual)
		}
	}
}

func TestOnlyTheEndpointsOwnAnswerCountsAsServed(t *testing.T) {
	type answer struct {
		status         int
		location, body string
	}
	reply := func(scheme string, a answer) *rpclient.Reply {
		object, _ := rpclient.ParseObject([]byte(a.body))
		return &rpclient.Reply{JSON: object, Exchange: &rpclient.Exchange{
			URL: scheme + "://op.invalid/oauth/auth", Status: a.status, Header: http.Header{"Location": {a.location}}, Body: []byte(a.body),
		}}
	}
	badCode := answer{status: 400, body: `{"error":"invalid_request","error_description":"Unknown code"}`}
	for name, c := range map[string]struct {
		secure, plain answer
		served        bool
	}{
		"the same error":       {badCode, badCode, true},
		"TLS is demanded":      {badCode, answer{status: 400, body: `{"error":"invalid_request","error_description":"HTTPS required"}`}, false},
		"the server's own 400": {badCode, answer{status: 400, body: "plain request to a TLS port"}, false},
		"a gateway's 403":      {answer{status: 403}, answer{status: 403}, false},
		"the login form":       {answer{status: 200, body: "<form>"}, answer{status: 200, body: "<FORM>"}, true},
		"a welcome page":       {answer{status: 200, body: "<form>"}, answer{status: 200, body: "It works"}, false},
		"on to the login":      {answer{302, "/login/1", ""}, answer{302, "/login/2", ""}, true},
		"up to https":          {answer{302, "/oauth/login", ""}, answer{302, "https://op.invalid/oauth/auth", ""}, false},
		"off to the home page": {answer{302, "/login/1", ""}, answer{302, "https://op.invalid/", ""}, false},
	} {
		if served := tlsServedAlike(reply("https", c.secure), reply("http", c.plain)); served != c.served {
			t.Errorf("%s: served is %t", name, served)
		}
	}
}

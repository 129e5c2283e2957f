package rpclient

import (
	"net/http"
	"net/url"
	"testing"
)

func TestAgentsRecogniseTheClientAsABrowserWould(t *testing.T) {
	for _, c := range []struct {
		listed, location string
		same             bool
	}{
		{"https://app.example/cb?a=1", "https://APP.example:443/cb?code=1#x", true},
		{"https://user@app.example:0443/x/../cb", "https://app.example/cb", true},
		{"https://app.example/x/%2e%2e/%63b", "https://app.example/cb", true},
		{"https://app.example/cb", "https://app.example/x/%2E./cb", true},
		{"https://app.example", "https://app.example/", true},
		{"https://bücher.example/cb", "https://xn--bcher-kva.example/cb", true},
		{"http://[0:0:0:0:0:0:0:1]:80/cb", "http://[::1]/cb", true},
		{`https://app.example\@other.example/cb`, `https://app.example\@other.example/cb`, true},
		{"https://app.example/cb", "https://app.example/cb/", false},
		{"https://app.example/cb", "https://app.example/CB", false},
		{"https://app.example/cb", "http://app.example/cb", false},
		{"https://app.example/cb", "https://app.example:8443/cb", false},
	} {
		target, err := redirectionTarget(&url.URL{Scheme: "https", Host: "op.example"}, &Exchange{Header: http.Header{"Location": {c.location}}})
		if err != nil || isAmong([]string{c.listed}, target) != c.same {
			t.Errorf("%s and %s: want same=%t, error %v", c.listed, c.location, c.same, err)
		}
	}
}

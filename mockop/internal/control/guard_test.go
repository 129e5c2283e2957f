package control

import (
	"cmp"
	"strings"
	"testing"
)

func TestGuard(t *testing.T) {
	const bearer = "Authorization: Bearer right"
	for name, row := range map[string]struct {
		token, host, from string
		headers           []string
		want              int
	}{
		"loopback":                       {want: 200},
		"loopback over IPv6":             {host: "[::1]:9400", from: "::1", want: 200},
		"the server's own page":          {headers: []string{"Origin: http://localhost:9400", "Sec-Fetch-Site: same-origin"}, want: 200},
		"an address typed in a browser":  {headers: []string{"Sec-Fetch-Site: none"}, want: 200},
		"a page on another port":         {headers: []string{"Origin: http://localhost:3000"}, want: 403},
		"a sandboxed page":               {headers: []string{"Origin: null"}, want: 403},
		"another site, without Origin":   {headers: []string{"Sec-Fetch-Site: cross-site"}, want: 403},
		"another site, with the token":   {token: "right", headers: []string{bearer, "Origin: https://other.invalid"}, want: 403},
		"a foreign host":                 {host: "localhost.invalid", want: 403},
		"a foreign host, with the token": {token: "right", host: "other.invalid", headers: []string{bearer}, want: 403},
		"a named host, with the token":   {token: "right", host: "MOCK.invalid:1", from: "192.0.2.9", headers: []string{bearer}, want: 200},
		"the server's IP address":        {token: "right", host: "192.0.2.1:9400", from: "192.0.2.9", headers: []string{bearer}, want: 200},
		"a named host, with no token":    {host: "mock.invalid", want: 403},
		"another machine":                {from: "192.0.2.9", want: 403},
		"a proxy":                        {headers: []string{"X-Forwarded-For: 192.0.2.9"}, want: 403},
		"a missing token":                {token: "right", want: 401},
		"a wrong token":                  {token: "right", headers: []string{bearer + "!"}, want: 401},
	} {
		t.Run(name, func(t *testing.T) {
			r := start(t, Guard{Token: row.token, Hosts: []string{"mock.invalid:9400"}})
			for _, route := range []string{"POST tokens", "GET requests", "GET health"} {
				sent := between(request(route, ""), cmp.Or(row.from, "127.0.0.1"), "192.0.2.1")
				sent.Host = cmp.Or(row.host, sent.Host)
				for _, header := range row.headers {
					name, value, _ := strings.Cut(header, ": ")
					sent.Header.Set(name, value)
				}
				want := row.want
				if route == "GET health" {
					want = 200
				}
				if status, answer := r.send(sent); status != want {
					t.Errorf("%s: got %d, want %d: %v", route, status, want, answer)
				}
			}
		})
	}
}

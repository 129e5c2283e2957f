package fault

import (
	"bytes"
	"crypto/tls"
	"net/http"
	"strings"
)

func tlsFaults() []Fault {
	takePlain := func(_ *Context, c *Connection) { c.Plain = true }
	return []Fault{
		{Name: "tls-plain-http-served", Summary: "Under TLS, the port also serves plain HTTP.", Connection: takePlain},
		{
			Name: "tls-login-form-over-http", Summary: "Under TLS, pages post their forms over plain HTTP, as behind a misconfigured proxy.",
			Connection: takePlain,
			Response: func(c *Context, r *Response) {
				if strings.HasPrefix(c.Issuer, "https:") {
					r.Body = bytes.ReplaceAll(r.Body, []byte(` action="/`), []byte(` action="http://`+c.HTTP.Host+`/`))
				}
			},
		},
		{
			Name: "tls-only-version-1-3", Summary: "Under TLS, version 1.2 is refused.",
			Connection: func(_ *Context, c *Connection) { c.TLS.MinVersion = tls.VersionTLS13 },
		},
		{
			Name: "tls-old-versions-accepted", Summary: "Under TLS, the versions 1.0 and 1.1 are accepted.",
			Connection: func(_ *Context, c *Connection) { c.TLS.MinVersion = tls.VersionTLS10 },
		},
		{
			Name: "tls-weak-ciphers-accepted", Summary: "Under TLS, insecure cipher suites such as those with RC4 are accepted.",
			Connection: func(_ *Context, c *Connection) {
				c.TLS.CipherSuites = nil
				for _, suite := range append(tls.CipherSuites(), tls.InsecureCipherSuites()...) {
					c.TLS.CipherSuites = append(c.TLS.CipherSuites, suite.ID)
				}
			},
		},
		{
			Name: "tls-token-in-plain-cookie", Summary: "The token endpoint also sets the access token as a cookie without Secure.", At: At(Token),
			Response: func(_ *Context, r *Response) {
				if token := r.JSON.Text("access_token"); token != "" {
					r.Header.Add("Set-Cookie", (&http.Cookie{Name: "access_token", Value: token, Path: "/", HttpOnly: true}).String())
				}
			},
		},
	}
}

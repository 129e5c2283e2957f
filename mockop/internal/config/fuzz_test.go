package config

import (
	"testing"

	. "github.com/onsi/gomega"
)

// FuzzConfig holds that a file is refused, or is printed in a form that reads back the same.
func FuzzConfig(f *testing.F) {
	for _, seed := range []string{
		awkward,
		"dialect: authgear\nlifetimes: {code: 1.5, access_token: 1h30m}\nfaults: [login-denied, {name: token-unavailable, times: 2}]",
		"clients: [{id: a, redirect_patterns: ['https://pr-\\d+/']}]\nissuers: [{issuer: /b, users: [{username: '007'}]}]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Load(Source{Text: text}); err == nil {
			g, written := NewWithT(t), file.YAML()
			g.Expect(load(g, Source{Text: written}).YAML()).To(Equal(written))
		}
	})
}

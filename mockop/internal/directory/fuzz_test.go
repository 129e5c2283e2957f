package directory_test

import (
	"regexp"
	"testing"

	"github.com/opvet/opvet/mockop/internal/directory"
)

// FuzzLoopbackRedirect compares with a second, plainer reading of where an address leads.
func FuzzLoopbackRedirect(f *testing.F) {
	for _, seed := range []string{
		"http://localhost:3000/a", "https://[::1]/", "http://127.0.0.1.other.invalid/", `http://localhost\@other.invalid/`, "http://localhost:1@other.invalid",
	} {
		f.Add(seed)
	}
	loopback := regexp.MustCompile(`^(?i:https?)://([Ll][Oo][Cc][Aa][Ll][Hh][Oo][Ss][Tt]|127(\.\d+){3}|\[[0:]+(1|(?i:ffff:(127\.|7f))[^\]]*)(%[^\]]*)?\])(:\d*)?([/?]|$)`)
	client := directory.Client{AnyLoopbackRedirect: true}
	f.Fuzz(func(t *testing.T, address string) {
		if client.MayRedirectTo(address) && !loopback.MatchString(address) {
			t.Errorf("%q passes for loopback", address)
		}
	})
}

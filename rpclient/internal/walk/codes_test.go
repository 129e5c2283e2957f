package walk

import (
	"net/url"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pquerna/otp/totp"
	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

const secret = "jbsw y3dp ehpk 3pxp"

// logIn meets a TOTP page until a code is accepted or the walker gives up.
func logIn(t *testing.T, codes *Codes, accepts func(code string) bool) (sent int) {
	walker := New(Intent{User: &User{TOTPSecret: secret}}, codes)
	for serial := 1; ; serial++ {
		root, _ := html.Parse(strings.NewReader(`<form><input name="otp"></form>`))
		document := &page.Document{URL: &url.URL{}, Root: root}
		decision := walker.Decide(document, serial)
		if decision.Stop != "" {
			return sent
		}
		move, err := walker.Commit(t.Context(), document, decision)
		if err != nil {
			t.Fatal(err)
		}
		code := move.Type[0].Text
		if want, _ := totp.GenerateCode("JBSWY3DPEHPK3PXP", time.Now()); code != want {
			t.Errorf("sent %s when the code was %s", code, want)
		}
		if sent++; accepts(code) {
			return sent
		}
	}
}

func TestCodesAreReusedWhileTheProviderAllows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var codes Codes
		started := time.Now()
		for range 3 {
			logIn(t, &codes, func(string) bool { return true })
		}
		if waited := time.Since(started); waited != 0 {
			t.Errorf("waited %s", waited)
		}
	})
}

func TestNoCodeIsRepeatedOnceReuseWasRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var codes Codes
		seen := map[string]int{}
		for login, want := range []int{1, 2, 1, 1} {
			sent := logIn(t, &codes, func(code string) bool {
				seen[code]++
				return seen[code] == 1
			})
			if sent != want {
				t.Errorf("login %d sent %d codes, want %d", login+1, sent, want)
			}
		}
	})
}

func TestAWrongSecretIsTriedTwiceAtMost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if sent := logIn(t, &Codes{}, func(string) bool { return false }); sent != 2 {
			t.Errorf("sent %d codes", sent)
		}
	})
}

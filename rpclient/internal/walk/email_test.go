package walk

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestReadMessage(t *testing.T) {
	const link = "https://op.example/magic/Zk3_9aQ?t=7f3a91c2&x=1"
	for text, want := range map[string]message{
		"004711\n":          {code: "004711"},
		"123 456":           {code: "123456"},
		"ABCD-1234":         {code: "ABCD-1234"},
		link:                {link: link},
		`{"code":"004711"}`: {code: "004711"},
		`{"code": 481516}`:  {code: "481516"},
		"Date: 24 Dec 2026\nYour code is 004711. It expires in 600 seconds.\nExample Inc, 94107 Town": {code: "004711"},
		"<style>p{color:#333333}</style><p>Use this to sign in:</p><h1>481516</h1>":                   {code: "481516"},
		"Either 111111 or 222222": {ambiguous: true},
		`<img src="https://op.example/static/a1b2c3d4e5f6a7b8c9d0e1f2a3b4c5d6e7f8.png"><a href="https://op.example/magic/Zk3_9aQ?t=7f3a91c2&amp;x=1">Sign in</a>
		 <a href="https://op.example/unsubscribe?token=0123456789abcdef0123456789abcdef">Stop</a> https://op.example/help`: {link: link},
		`{"Text":"Open https:\/\/op.example\/magic\/Zk3_9aQ?t=7f3a91c2\u0026x=1.\r\n"}`:                         {link: link},
		"Content-Transfer-Encoding: quoted-printable\n\nhttps://op.example/magic/Zk3_9aQ?t=3D7f3a=\n91c2&x=3D1": {link: link},
	} {
		if got := readMessage(text, "op.example"); got != want {
			t.Errorf("got %+v, want %+v from %s", got, want, text)
		}
	}
	secrets := message{code: "004711", link: link + "&client_id=web-123&email=a@op.example"}.secrets()
	if !slices.Equal(secrets, []string{"004711", "7f3a91c2", "Zk3_9aQ"}) {
		t.Errorf("the secrets are %q", secrets)
	}
}

func TestAwaitEmail(t *testing.T) {
	broken := errors.New("no such file")
	after := func(delay time.Duration, before string, err error) func(time.Duration) (string, error) {
		return func(now time.Duration) (string, error) {
			if now < delay {
				return before, err
			}
			return "new", nil
		}
	}
	for name, c := range map[string]struct {
		read      func(time.Duration) (string, error)
		wantsCode bool
		want      string
	}{
		"a slow message":      {after(20*time.Second, "old", nil), false, "new"},
		"an empty mailbox":    {after(time.Second, "", broken), true, "new"},
		"a fixed code":        {after(time.Hour, "old", nil), true, "old"},
		"never an old link":   {after(time.Hour, "old", nil), false, ""},
		"a hook that is dead": {after(time.Hour, "", broken), true, ""},
	} {
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			w := New(Intent{User: &User{ReadEmail: func(context.Context) (string, error) { return c.read(time.Since(began)) }}}, new(Codes))
			w.glanceAtEmail(t.Context())
			got, err := w.awaitEmail(t.Context(), c.wantsCode)
			if got != c.want || errors.Is(err, ErrNoEmail) != (c.want == "") {
				t.Errorf("%s: got %q and %v", name, got, err)
			}
			if waited := time.Since(began); c.want == "old" {
				w.glanceAtEmail(t.Context())
				if got, _ := w.awaitEmail(t.Context(), true); got != "old" || time.Since(began) != waited {
					t.Errorf("the second login got %q after %s", got, time.Since(began)-waited)
				}
			}
		})
	}
}

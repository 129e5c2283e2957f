package scriptless

import (
	"errors"
	"net/http"
	"net/url"
	"testing"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

func parse(t *testing.T, markup string) *page.Document {
	document, err := Parse(&url.URL{Scheme: "https", Host: "op.invalid", Path: "/a/b"}, 200, http.Header{"Content-Type": {"text/html"}}, []byte(markup))
	if err != nil {
		t.Skip(err)
	}
	return document
}

func outcome(request *Request, err error) string {
	switch {
	case errors.Is(err, ErrNeedsScript):
		return "needs a script"
	case request == nil:
		return "stays"
	case request.Form != nil:
		return request.URL.RequestURI() + " " + request.Form.Encode()
	}
	return request.URL.RequestURI()
}

var pressed = []struct{ want, markup string }{
	{"/a/yes", `<button id=x onclick="location.href='./yes'">`},
	{"/base/yes", `<base href=/base/><a id=x href=yes>`},
	{"/no a=1", `<form action=/yes><input name=a value=1><input name=b disabled><button id=x formaction=/no formmethod=post></form>`},
	{"/a/b a=no", `<form method=post><input type=hidden name=a value=yes><button id=x onclick="this.form.a.value='no'"></form>`},
	{"/a/b a=%C3%A5", "<meta charset=latin1><form method=post><input name=a value=\xe5><button id=x></form>"},
	// The handler may be what turns a yes into a no.
	{"needs a script", `<form><input type=hidden name=a value=yes><button></button><button id=x onclick="decide(false)"></button></form>`},
	// Sent as written, the password would land in the URL.
	{"needs a script", `<form><input type=password name=p><button id=x></form>`},
	{"needs a script", `<a id=x href="#">`},
}

func TestPress(t *testing.T) {
	for _, c := range pressed {
		document := parse(t, c.markup)
		if got := outcome(Perform(document, walk.Move{Press: document.ByID("x")})); got != c.want {
			t.Errorf("got %q, want %q from %s", got, c.want, c.markup)
		}
	}
}

func TestOnward(t *testing.T) {
	const form = `<form method=post action=/cb><input type=hidden name=a value=1></form>`
	for _, c := range []struct{ want, markup string }{
		{"/cb a=1", form + `<script>document.addEventListener('DOMContentLoaded', function () { document.forms[0].submit() });</script>`},
		{"/cb a=1", form + `<script src=/submit.js></script><noscript><button>Continue</button></noscript>`},
		{"/next?a=1&b=2", `<script>window.location = "/next?a=1\u0026b=2"</script>`},
		{"stays", form},
		{"stays", form + `<a onclick="go()">Allow</a><script>function go() { document.forms[0].submit() }</script>`},
		{"stays", `<script>if (expired) location.href = '/expired'</script>`},
		{"stays", `<script>setTimeout(() => { location.href = '/expired' }, 600000)</script>`},
	} {
		if got := outcome(Onward(parse(t, c.markup))); got != c.want {
			t.Errorf("got %q, want %q from %s", got, c.want, c.markup)
		}
	}
}

// FuzzPage holds that no page makes reading or working it panic, or gets the password twice.
func FuzzPage(f *testing.F) {
	for _, c := range pressed {
		f.Add(c.markup)
	}
	f.Add(`<h1>Log out?</h1><form method=post><input name=user><input name=p type=password><input name=otp><button>Yes</button></form>`)
	f.Fuzz(func(t *testing.T, markup string) {
		walker := walk.New(walk.Intent{User: &walk.User{Username: "alice", Password: "hunter2"}, UserCode: "AB-CD"}, &walk.Codes{})
		passwords := 0
		for serial := range 2 {
			document := parse(t, markup)
			_, _ = Onward(document)
			decision := walker.Decide(document, serial)
			if decision.Stop != "" {
				break
			}
			move, err := walker.Commit(t.Context(), document, decision)
			if err != nil {
				t.Fatal(err)
			}
			for _, entry := range move.Type {
				if entry.Text == "hunter2" {
					passwords++
				}
			}
			_, _ = Perform(document, move)
		}
		if passwords > 1 {
			t.Error("the password was typed twice")
		}
	})
}

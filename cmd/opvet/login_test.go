package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

// beforeLogin puts a page in front of the mock's authorization endpoint, until a
// form that passes the test is posted to /gate.
func beforeLogin(t *testing.T, markup string, passes func(*http.Request) bool) string {
	provider, _ := behind(t, false, "", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		_, unpassed := r.Cookie("passed")
		switch {
		case r.URL.Path == "/gate" && passes(r):
			http.SetCookie(w, &http.Cookie{Name: "passed", Value: "1"})
			http.Redirect(w, r, r.Referer(), http.StatusSeeOther)
		case unpassed != nil && (r.URL.Path == "/gate" || r.URL.Query().Has("response_type")):
			w.Header().Set("Content-Type", "text/html")
			_, _ = io.WriteString(w, markup)
		default:
			mock.ServeHTTP(w, r)
		}
	})
	return "issuer: " + provider.Issuer() + "\nusers: [{username: alice, password: password}]\n"
}

func runTarget(t *testing.T, dir, target string) ending {
	write(t, dir, "target.yaml", target)
	return finish(t, program(t, dir, "run", "--target", "target.yaml", "--agent", "http", "--only", "pkce.wrong-verifier"))
}

func TestTheAdviceForAnUnknownPageFixesTheLogin(t *testing.T) {
	t.Parallel()
	const markup = `<h1>House rules</h1><form method="post" action="/gate"><button name="a" value="x">Delete my account</button>
		<label><input type="checkbox" name="read" required> I have read them</label><button name="a" value="y">Got it: "${HOME}"</button></form>`
	dir, target := t.TempDir(), beforeLogin(t, markup, func(r *http.Request) bool { return r.FormValue("a") == "y" && r.FormValue("read") == "on" })

	failure := runTarget(t, dir, target).expect(2, "URL: http://127.0.0.1", "It says: House rules", "- click:").results().Stopped.Login

	pictures, _ := filepath.Glob(filepath.Join(dir, "*", "login-failure.jpg"))
	if (len(pictures) == 1) == strings.Contains(failure.NoScreenshot, "No browser") || strings.Contains(failure.YAML, "Delete") {
		t.Errorf("pictures %q for %+v", pictures, failure)
	}
	runTarget(t, dir, target+failure.YAML).expect(0)
	if pictures, _ := filepath.Glob(filepath.Join(dir, "*", "login-failure.jpg")); len(pictures) > 0 {
		t.Error("the earlier run's screenshot is still there")
	}
}

func TestAForbiddenLoginDoesNotBlameThePassword(t *testing.T) {
	t.Parallel()
	provider, _ := behind(t, false, "", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if r.Header.Get("Sec-Fetch-Mode") == "navigate" && r.Method == http.MethodPost {
			http.Error(w, "cross-origin request detected", http.StatusForbidden)
			return
		}
		mock.ServeHTTP(w, r)
	})
	stop := opvet(t, asAlice(provider.Issuer(), "--agent", "http")...).expect(2, "cross-origin request detected", "issuer:").results().Stopped
	if said := stop.Reason + stop.Remedy + stop.Login.YAML; strings.Contains(strings.ToLower(said), "password") {
		t.Errorf("it blames the password: %s", said)
	}
}

func TestAnEmailedCodeComesByTheHookAndIsMasked(t *testing.T) {
	t.Parallel()
	const code, private = "90817263", "Lunch on Friday?"
	const markup = `<h1>Check your email</h1><form method="post" action="/gate"><label>Code <input name="answer"></label><button>Continue</button></form>`
	var reads atomic.Int32
	mailbox := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet || r.URL.Path != "/alice" {
			t.Errorf("the hook sent %s %s", r.Method, r.URL)
		}
		fmt.Fprintf(w, "Message %d. %s Your code is %s.", reads.Add(1), private, code)
	}))
	defer mailbox.Close()
	dir, target := t.TempDir(), beforeLogin(t, markup, func(r *http.Request) bool { return r.FormValue("answer") == code })

	runTarget(t, dir, target).expect(2, "emailed code", "read_email:")
	target += "hooks: {read_email: {url: '" + mailbox.URL + "/{user}'}}\n"
	runTarget(t, dir, target).expect(0)
	// The report of a failed first login has all of its exchanges.
	runTarget(t, dir, strings.Replace(target, "password: password", "password: not-the-one", 1)).expect(2, "name or password")

	files, _ := filepath.Glob(filepath.Join(dir, "*", "results.json"))
	stored, err := os.ReadFile(strings.Join(files, ""))
	if text := string(stored); err != nil || strings.Contains(text, code) || strings.Contains(text, private) || !strings.Contains(text, "answer=[masked:") {
		t.Errorf("the results are not masked as due (%v):\n%s", err, text)
	}
}

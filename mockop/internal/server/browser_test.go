package server_test

import (
	"cmp"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const patience = 2 * time.Minute

func openBrowser(t *testing.T) *rod.Page {
	shell, _ := exec.LookPath("chromium-headless-shell")
	usual, _ := launcher.LookPath()
	binary := cmp.Or(os.Getenv("OPVET_BROWSER"), shell, usual)
	if binary == "" || testing.Short() {
		t.Skip("needs Chrome or Chromium, and no -short")
	}
	process := launcher.New().Bin(binary).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1")
	address := process.MustLaunch()
	t.Cleanup(func() {
		process.Kill()
		process.Cleanup()
	})
	return rod.New().ControlURL(address).MustConnect().MustPage().Timeout(patience)
}

func TestScriptedPagesInABrowser(t *testing.T) {
	page := openBrowser(t)
	op := httptest.NewUnstartedServer(nil)
	r := start(t, "standard", issuedAs("http://"+op.Listener.Addr().String()))
	op.Config.Handler = r.Server
	op.Start()
	t.Cleanup(op.Close)

	arrivals := map[string]chan url.Values{}
	for _, path := range []string{"/callback", "/front-channel", "/signed-out"} {
		arrivals[path] = make(chan url.Values, 10)
	}
	client := func(w http.ResponseWriter, request *http.Request) {
		if arrived := arrivals[request.URL.Path]; arrived != nil && request.ParseForm() == nil {
			arrived <- request.Form
		}
		http.ServeFile(w, request, "testdata/client.html")
	}
	app, otherApp := serve(t, client), serve(t, client)
	r.Expect(r.PutClient(directory.Client{
		ID: "app", Secret: "app-secret", FirstParty: true, RedirectURIs: []string{app + "/callback"},
		PostLogoutRedirectURIs: []string{app + "/signed-out"}, FrontChannelLogoutURI: app + "/front-channel",
	})).To(Succeed())

	const state = `"</script>é`
	authorization := func(changes with) string {
		sound := with{"client_id": "app", "redirect_uri": app + "/callback", "response_type": "code", "scope": "openid", "state": state}
		return oauth.AddQuery(r.BrowserURL(r.paths.Authorization), merged(sound, changes))
	}
	await := func(path string) (params url.Values) {
		r.Eventually(arrivals[path], patience).Should(Receive(&params))
		page.MustWait(`() => typeof embed === "function"`)
		return params
	}
	silently := func() oauth.Object {
		message := page.MustEval("address => embed(address)", authorization(with{"prompt": "none", "response_mode": "web_message"}))
		object, _ := oauth.ParseObject([]byte(message.JSON("", "")))
		r.Expect(object).To(HaveKeyWithValue("type", "authorization_response"))
		return object.Object("response")
	}
	checkSession := func(question string) string {
		return page.MustEval("(address, question) => embed(address, question)", r.BrowserURL(r.paths.CheckSession), question).Str()
	}

	page.MustNavigate(authorization(with{"response_mode": "form_post"})).MustWaitLoad()
	page.MustEval(`() => { const form = document.forms[0]; form.username.value = "alice"; form.password.value = "password"; form.submit() }`)
	posted := await("/callback")
	r.Expect(posted.Get("state")).To(Equal(state))
	tokens := r.exchange(posted.Get("code"), as("app"), with{"redirect_uri": app + "/callback", "code_verifier": ""}).json

	question := "app " + posted.Get("session_state")
	r.Expect(silently()).To(And(HaveKey("code"), HaveKeyWithValue("state", state)))
	r.Expect([]string{checkSession(question), checkSession("malformed")}).To(Equal([]string{"unchanged", "error"}))
	page.MustNavigate(otherApp).MustWaitLoad()
	r.Expect(checkSession(question)).To(Equal("error"))

	page.MustNavigate(oauth.AddQuery(r.BrowserURL(r.paths.EndSession), merged(with{
		"id_token_hint": tokens.Text("id_token"), "post_logout_redirect_uri": app + "/signed-out", "state": state,
	})))
	r.Expect(await("/signed-out").Get("state")).To(Equal(state))
	r.Expect(await("/front-channel").Get("sid")).To(Equal(r.claims(tokens.Text("id_token")).Text("sid")))
	r.Expect(checkSession(question)).To(Equal("changed"))
	r.Expect(silently()).To(HaveKeyWithValue("error", "login_required"))
}

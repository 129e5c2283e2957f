package server_test

import (
	"net/http"
	"net/url"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// listen adds a client and returns the logout tokens that reach it.
func (r *rig) listen(client directory.Client) chan string {
	received := make(chan string, 10)
	client.Secret, client.RedirectURIs = client.ID+"-secret", []string{callback}
	client.BackChannelLogoutURI = serve(r.t, func(_ http.ResponseWriter, request *http.Request) {
		received <- request.PostFormValue("logout_token")
	})
	r.Expect(r.PutClient(client)).To(Succeed())
	return received
}

func (r *rig) signedIn() bool {
	return r.ask(with{"prompt": "none"}).params().Get("error") != "login_required"
}

func TestLogoutWithAHint(t *testing.T) {
	r := start(t, "standard")
	joined, absent := r.listen(directory.Client{ID: "joined", SubjectType: "pairwise"}), r.listen(directory.Client{ID: "absent"})
	id := r.claims(r.login(as("joined")).Text("id_token"))
	tokens, offline := r.login(), r.login(with{"scope": "openid offline_access"})
	sound := with{"id_token_hint": tokens.Text("id_token"), "post_logout_redirect_uri": signedOut, "state": "s 1"}

	for _, change := range []with{
		{"post_logout_redirect_uri": signedOut + "?a=b"}, {"id_token_hint": ""}, {"client_id": "web2"},
		{"id_token_hint": tokens.Text("id_token") + "AAAA"},
	} {
		r.Expect(r.get(r.paths.EndSession, sound, change).status).To(Equal(http.StatusBadRequest), "%v", change)
		r.Expect(r.signedIn()).To(BeTrue())
	}
	r.Clock.Advance(r.Settings().Lifetimes.AccessToken.Std() * 2)
	r.Expect(r.get(r.paths.EndSession, sound).header.Get("Location")).To(Equal(signedOut + "?state=s%201"))
	r.Expect(r.signedIn()).To(BeFalse())
	r.Expect([]string{r.refresh(tokens).outcome(), r.refresh(offline).outcome()}).To(Equal([]string{"invalid_grant", "ok"}))

	r.Expect([]int{len(joined), len(absent)}).To(Equal([]int{1, 0}))
	r.Expect(r.claims(<-joined)).To(And(HaveKeyWithValue("sub", id["sub"]), HaveKeyWithValue("sid", id["sid"]),
		HaveKeyWithValue("aud", "joined"), HaveKey("exp"), HaveKey("jti"), HaveKey("events"), Not(HaveKey("nonce"))))
}

func TestLogoutWithoutAHintAsks(t *testing.T) {
	r := start(t, "standard")
	r.Expect(r.PutClient(directory.Client{
		ID: "framed", Secret: "framed-secret", RedirectURIs: []string{callback}, FrontChannelLogoutURI: callback + "?out=1",
	})).To(Succeed())
	sid := r.claims(r.login(as("framed")).Text("id_token")).Text("sid")
	request := with{"client_id": "web", "post_logout_redirect_uri": signedOut}

	r.submit(r.get(r.paths.EndSession, request), with{"logout": "no"})
	r.Expect(r.signedIn()).To(BeTrue())
	page := r.submit(r.post(r.paths.EndSession, request), with{"logout": "yes"}).page()
	r.Expect(r.signedIn()).To(BeFalse())
	r.Expect(page.Find("iframe").AttrOr("src", "")).To(Equal(oauth.AddQuery(callback+"?out=1", url.Values{"iss": {r.Issuer()}, "sid": {sid}})))
	r.Expect(page.Find("a#return").AttrOr("href", "")).To(Equal(signedOut))
}

func TestSweepingLogout(t *testing.T) {
	r := start(t, "multitenant")
	plain, strict := r.listen(directory.Client{ID: "plain"}), r.listen(directory.Client{ID: "strict", BackChannelSessionRequired: true})
	elsewhere := r.login(with{"scope": "openid offline_access"})
	r.newBrowser()
	page := r.get(r.paths.EndSession, with{"id_token_hint": r.login().Text("id_token"), "post_logout_redirect_uri": "https://other.invalid/"})

	r.Expect(page.title()).To(Equal("Signed out"))
	r.Expect(page.body).NotTo(ContainSubstring("other.invalid"))
	r.Expect(r.refresh(elsewhere).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.submit(r.ask(), with{"username": "alice", "password": "password"}).title()).To(Equal("Allow access?"))
	r.Expect([]int{len(plain), len(strict)}).To(Equal([]int{1, 1}))
	r.Expect(r.claims(<-plain)).NotTo(Or(HaveKey("sid"), HaveKey("exp")))
	r.Expect(r.claims(<-strict)).To(HaveKey("sid"))
}

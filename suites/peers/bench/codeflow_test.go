//go:build unix

package bench

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"golang.org/x/oauth2"
)

const redirectURI = "http://localhost:3000/callback"

// login says who signs in where. A client's secret is its ID and "-secret".
type login struct {
	endpoints
	user, password, client string
	secretInBody           bool
}

func aliceAt(t *testing.T, issuer string) login {
	return login{endpoints: discover(t, issuer), user: "alice", password: "password", client: "web"}
}

func (l login) authorizationURL(redirect, verifier string) string {
	return l.Authorization + "?" + url.Values{
		"response_type": {"code"}, "client_id": {l.client}, "redirect_uri": {redirect}, "scope": {"openid"},
		"state": {rand.Text()}, "nonce": {rand.Text()},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"},
	}.Encode()
}

// visitor is a browser and its app on one connection. It keeps its cookies, so a
// provider that has sessions shows its pages once.
type visitor struct {
	*connection
	browser *http.Client
}

func newVisitor(t *testing.T, address string) visitor {
	c := dial(t, address)
	jar, err := cookiejar.New(nil)
	must(t, err)
	return visitor{c, &http.Client{Transport: c, Jar: jar, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		const mostRedirects = 10
		if strings.HasPrefix(next.URL.String(), redirectURI) || len(via) > mostRedirects {
			return http.ErrUseLastResponse
		}
		return nil
	}}}
}

// flow gets a code with PKCE, and redeems it for an ID token.
func (v visitor) flow(l login) error {
	verifier := oauth2.GenerateVerifier()
	code, err := v.authorize(l, verifier)
	if err != nil {
		return err
	}
	form := url.Values{"grant_type": {"authorization_code"}, "code": {code}, "redirect_uri": {redirectURI}, "code_verifier": {verifier}}
	basic := l.client
	if l.secretInBody {
		form["client_id"], form["client_secret"], basic = []string{l.client}, []string{l.client + "-secret"}, ""
	}
	request, err := post(l.Token, form, basic)
	if err != nil {
		return err
	}
	return v.expect(request, "id_token")
}

func (v visitor) authorize(l login, verifier string) (string, error) {
	const mostPages = 3
	response, err := v.browser.Get(l.authorizationURL(redirectURI, verifier))
	for pages := 0; err == nil && response.StatusCode == http.StatusOK && pages < mostPages; pages++ {
		response, err = v.submit(response, l)
	}
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	callback, err := response.Location()
	if err != nil || !callback.Query().Has("code") {
		return "", fmt.Errorf("no code came: %s %s %.300s", response.Status, callback, &v.body)
	}
	return callback.Query().Get("code"), nil
}

// submit fills in a page's first form, and presses its first button.
func (v visitor) submit(page *http.Response, l login) (*http.Response, error) {
	defer page.Body.Close()
	document, err := goquery.NewDocumentFromReader(page.Body)
	if err != nil {
		return nil, err
	}
	form := document.Find("form").First()
	if form.Length() == 0 {
		return nil, errors.New("a page has no form: " + document.Text())
	}
	typed := map[string]string{"text": l.user, "password": l.password}
	values := url.Values{}
	for _, control := range form.Find("input[name]").AddSelection(form.Find("button").First().Filter("[name]")).EachIter() {
		values.Set(control.AttrOr("name", ""), cmp.Or(control.AttrOr("value", ""), typed[control.AttrOr("type", "text")]))
	}
	action, err := page.Request.URL.Parse(form.AttrOr("action", ""))
	if err != nil {
		return nil, err
	}
	return v.browser.PostForm(action.String(), values)
}

func (l login) contender(t *testing.T, name string, workers int) contender {
	return contender{name, workers, func() (func() error, func()) {
		v := newVisitor(t, l.Authorization)
		must(t, v.flow(l)) // the first login is not timed
		return func() error { return v.flow(l) }, v.Close
	}}
}

package server_test

import (
	"crypto/sha256"
	"encoding/base64"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/server"
)

const (
	callback  = "http://localhost:3000/callback"
	signedOut = "http://localhost:3000/signed-out"
	verifier  = "a-verifier.of_more~than-forty-three-characters"
	api       = "https://api.example.com"
)

// with holds parameters. Laid over others, an empty value removes one.
type with map[string]string

func merged(layers ...with) url.Values {
	values := url.Values{}
	for _, layer := range layers {
		for name, value := range layer {
			if values.Set(name, value); value == "" {
				values.Del(name)
			}
		}
	}
	return values
}

// rig is a provider and one browser. Requests go straight to the handler, without a socket.
type rig struct {
	*WithT
	*server.Server
	t     testing.TB
	paths dialect.Paths
	jar   *cookiejar.Jar
	user  string
}

func start(t testing.TB, dialectName string, changes ...func(*core.Options)) *rig {
	r := &rig{WithT: NewWithT(t), t: t, user: "alice"}
	settings, err := dialect.Named(dialectName)
	r.Expect(err).NotTo(HaveOccurred())
	options := core.Options{Issuer: "http://op.invalid", Settings: settings}
	for _, change := range changes {
		change(&options)
	}
	r.Server, err = server.New(options)
	r.Expect(err).NotTo(HaveOccurred())
	r.paths = options.Settings.Paths
	r.newBrowser()
	return r
}

func (r *rig) newBrowser() { r.jar, _ = cookiejar.New(nil) }

func (r *rig) inject(row fault.Fault) { r.Faults.Add(&row, 0, "") }

type reply struct {
	status int
	header http.Header
	body   string
	json   oauth.Object
}

// outcome is the error code, or "ok".
func (p reply) outcome() string {
	if p.status/100 == 2 {
		return "ok"
	}
	return p.json.Text("error")
}

func (p reply) page() *goquery.Document {
	page, _ := goquery.NewDocumentFromReader(strings.NewReader(p.body))
	return page
}

func (p reply) title() string { return p.page().Find("h1").Text() }

// params returns what a redirect carries, from its fragment if it has one.
func (p reply) params() url.Values {
	address, fragment, found := strings.Cut(p.header.Get("Location"), "#")
	if !found {
		_, fragment, _ = strings.Cut(address, "?")
	}
	values, _ := url.ParseQuery(fragment)
	return values
}

// send takes an address below the issuer or a whole one, and headers as names and values in turn.
func (r *rig) send(method, address, body string, headers ...string) reply {
	if !strings.HasPrefix(address, "http") {
		address = r.BrowserURL(address)
	}
	request := httptest.NewRequest(method, address, strings.NewReader(body))
	if body != "" {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	return r.deliver(request)
}

func (r *rig) deliver(request *http.Request) reply {
	for _, cookie := range r.jar.Cookies(request.URL) {
		request.AddCookie(cookie)
	}
	recorder := httptest.NewRecorder()
	r.ServeHTTP(recorder, request)
	response := recorder.Result()
	defer response.Body.Close()
	r.jar.SetCookies(request.URL, response.Cookies())
	data, _ := io.ReadAll(response.Body)
	object, _ := oauth.ParseObject(data)
	return reply{response.StatusCode, response.Header, string(data), object}
}

func (r *rig) get(path string, layers ...with) reply {
	return r.send(http.MethodGet, path+"?"+merged(layers...).Encode(), "")
}

func (r *rig) post(path string, layers ...with) reply {
	return r.send(http.MethodPost, path, merged(layers...).Encode())
}

func (r *rig) postJSON(path, body string) reply {
	return r.send(http.MethodPost, path, body, "Content-Type", "application/json")
}

// submit posts a page's first form.
func (r *rig) submit(from reply, fields with) reply {
	form, hidden := from.page().Find("form").First(), with{}
	r.Expect(form.Length()).To(Equal(1), from.body)
	for _, input := range form.Find("input").EachIter() {
		hidden[input.AttrOr("name", "")] = input.AttrOr("value", "")
	}
	return r.post(oauth.Origin(r.BrowserURL(""))+form.AttrOr("action", ""), hidden, fields)
}

// walk answers login and consent pages until something else comes.
func (r *rig) walk(from reply) reply {
	if from.title() == "Sign in" {
		from = r.submit(from, with{"username": r.user, "password": "password"})
	}
	if from.title() == "Allow access?" {
		from = r.submit(from, with{"decision": "allow"})
	}
	return from
}

// soundAuthorization returns the parameters of an authorization request, with changes.
func soundAuthorization(changes ...with) []with {
	sum := sha256.Sum256([]byte(verifier))
	return append([]with{{
		"client_id": "web", "redirect_uri": callback, "response_type": "code", "scope": "openid profile email",
		"state": "a b&c", "nonce": "n-1", "code_challenge": base64.RawURLEncoding.EncodeToString(sum[:]), "code_challenge_method": "S256",
	}}, changes...)
}

// ask sends a sound authorization request with changes.
func (r *rig) ask(changes ...with) reply {
	return r.get(r.paths.Authorization, soundAuthorization(changes...)...)
}

func (r *rig) authorize(changes ...with) url.Values { return r.walk(r.ask(changes...)).params() }

func (r *rig) code(changes ...with) string {
	r.t.Helper()
	params := r.authorize(changes...)
	r.Expect(params).To(HaveKey("code"))
	return params.Get("code")
}

func as(client string) with {
	if client == "spa" || client == "first-party" || client == "native" || client == "keyed" {
		return with{"client_id": client, "client_secret": ""}
	}
	return with{"client_id": client, "client_secret": client + "-secret"}
}

func (r *rig) token(layers ...with) reply {
	return r.post(r.paths.Token, append([]with{as("web")}, layers...)...)
}

func (r *rig) exchange(code string, changes ...with) reply {
	sound := with{"grant_type": oauth.GrantCode, "code": code, "redirect_uri": callback, "code_verifier": verifier}
	return r.token(append([]with{sound}, changes...)...)
}

// login runs a whole code flow. The changes go to both requests.
func (r *rig) login(changes ...with) oauth.Object {
	r.t.Helper()
	response := r.exchange(r.code(changes...), changes...)
	r.Expect(response.outcome()).To(Equal("ok"), response.body)
	return response.json
}

func (r *rig) refresh(tokens oauth.Object, changes ...with) reply {
	return r.token(append([]with{{"grant_type": oauth.GrantRefresh, "refresh_token": tokens.Text("refresh_token")}}, changes...)...)
}

func (r *rig) userInfo(tokens oauth.Object) reply {
	return r.send(http.MethodGet, r.paths.UserInfo, "", "Authorization", "Bearer "+tokens.Text("access_token"))
}

func (r *rig) introspect(token string) oauth.Object {
	return r.post(r.paths.Introspection, as("web2"), with{"token": token}).json
}

// claims verifies a token against the published keys and returns its claims.
func (r *rig) claims(token string) oauth.Object {
	r.t.Helper()
	jwt, err := jose.Parse(token)
	r.Expect(err).NotTo(HaveOccurred())
	keys, err := jose.ParseKeySet(r.get(r.paths.JWKS).json)
	r.Expect(err).NotTo(HaveOccurred())
	r.Expect(jwt.SignedBy(keys...)).To(BeTrue(), "a published key verifies the token")
	return jwt.Claims
}

func (r *rig) lastRule() string {
	entries := r.Log.Entries()
	return entries[len(entries)-1].Rule
}

// fastKeys is for tests that sign much and care little how.
func fastKeys(o *core.Options) { o.Settings.Signing.DefaultAlg = "ES256" }

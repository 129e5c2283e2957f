package mockop_test

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"sync"

	"golang.org/x/oauth2"

	"github.com/opvet/opvet/mockop"
)

// app is a little web application that greets whoever signs in.
type app struct {
	issuer string
	oauth  oauth2.Config
	// names maps a session cookie to its user's name.
	names sync.Map
}

func startApp(issuer string) *httptest.Server {
	a := &app{issuer: issuer}
	mux := http.NewServeMux()
	mux.HandleFunc("/", a.greet)
	mux.HandleFunc("/callback", a.callback)
	server := httptest.NewServer(mux)
	a.oauth = oauth2.Config{
		ClientID: "dev", ClientSecret: "dev-secret", RedirectURL: server.URL + "/callback", Scopes: []string{"openid", "profile"},
		Endpoint: oauth2.Endpoint{AuthURL: issuer + "/authorize", TokenURL: issuer + "/token"},
	}
	return server
}

func (a *app) greet(w http.ResponseWriter, r *http.Request) {
	if session, err := r.Cookie("session"); err == nil {
		if name, ok := a.names.Load(session.Value); ok {
			w.Header().Set("Content-Type", "text/plain")
			fmt.Fprintln(w, "Hello,", name)
			return
		}
	}
	state := rand.Text()
	http.SetCookie(w, &http.Cookie{Name: "state", Value: state, HttpOnly: true})
	// The application's own query stands for its other settings, such as a response mode.
	mode := oauth2.SetAuthURLParam("response_mode", r.FormValue("mode"))
	http.Redirect(w, r, a.oauth.AuthCodeURL(state, mode), http.StatusFound)
}

func (a *app) callback(w http.ResponseWriter, r *http.Request) {
	state, err := r.Cookie("state")
	if err != nil || state.Value != r.FormValue("state") || r.FormValue("error") != "" {
		http.Error(w, "Not signed in: "+r.FormValue("error"), http.StatusForbidden)
		return
	}
	name, err := a.fetchName(r)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	session := rand.Text()
	a.names.Store(session, name)
	http.SetCookie(w, &http.Cookie{Name: "session", Value: session, HttpOnly: true})
	http.Redirect(w, r, "/", http.StatusSeeOther)
}

func (a *app) fetchName(r *http.Request) (string, error) {
	token, err := a.oauth.Exchange(r.Context(), r.FormValue("code"))
	if err != nil {
		return "", err
	}
	response, err := a.oauth.Client(r.Context(), token).Get(a.issuer + "/userinfo")
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	var user struct{ Name string }
	err = json.NewDecoder(response.Body).Decode(&user)
	return user.Name, err
}

// A web application's login, from start to finish and without a browser.
func Example() {
	provider, err := mockop.Listen(mockop.Config{}) // in a test: mockop.Start(t, mockop.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer provider.Close()
	server := startApp(provider.Issuer())
	defer server.Close()

	visit := func(user string) {
		browser, err := provider.Browser(user, nil)
		if err != nil {
			log.Fatal(err)
		}
		response, err := browser.Get(server.URL)
		if err != nil {
			log.Fatal(err)
		}
		defer response.Body.Close()
		page, _ := io.ReadAll(response.Body)
		fmt.Print(string(page))
	}

	visit("alice")
	if err := provider.EnableFault("login-denied", 1); err != nil {
		log.Fatal(err)
	}
	visit("bob")
	// Output:
	// Hello, Alice Example
	// Not signed in: access_denied
}

// Package visitor stands in for a person with a browser, in Go tests. It imports site, hosted, core and the packages below them.
package visitor

import (
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/site"
	"github.com/opvet/opvet/mockop/internal/store"
)

// transport hands requests for the site straight to it, and all others to next.
type transport struct {
	site   *site.Site
	user   string
	next   http.RoundTripper
	client *http.Client
}

// New returns a client that has a session as the user, and goes through the provider's pages by itself.
func New(s *site.Site, issuer *hosted.Issuer, name string, next http.RoundTripper) (*http.Client, error) {
	user := issuer.Directory().FindUser(name)
	if user == nil {
		return nil, issuer.Directory().NoSuchUser(name)
	}
	address, err := url.Parse(issuer.BrowserURL("/"))
	if err != nil {
		return nil, err
	}
	jar, err := cookiejar.New(nil)
	if err != nil {
		return nil, err
	}
	call := issuer.NewCall(fault.Authorization, &http.Request{URL: address, Header: http.Header{}})
	call.Response.Header = http.Header{}
	login := store.Login{Username: user.Username, Time: call.Now, Methods: oauth.List{"pwd"}}
	if user.RequireTOTP {
		login.Methods = login.Methods.With("otp", "mfa")
	}
	call.SignIn(login, nil)
	jar.SetCookies(address, (&http.Response{Header: call.Response.Header}).Cookies())

	t := &transport{site: s, user: user.Username, next: next}
	t.client = &http.Client{Jar: jar, Transport: t}
	return t.client, nil
}

func (t *transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if !t.site.Owns(r.URL) {
		return t.next.RoundTrip(r)
	}
	visitor := &core.Visitor{User: t.user}
	response, err := t.serve(r, visitor)
	if err != nil || response.StatusCode != http.StatusOK {
		return response, err
	}
	t.client.Jar.SetCookies(r.URL, response.Cookies())
	onward, err := t.leave(r, visitor.Shown)
	if onward == nil && err == nil {
		return response, nil
	}
	if err == nil {
		// The jar has these already, and would now file them under the provider's address.
		onward.Header.Del("Set-Cookie")
	}
	return onward, err
}

func (t *transport) serve(r *http.Request, visitor *core.Visitor) (response *http.Response, err error) {
	incoming := r.Clone(core.WithVisitor(r.Context(), visitor))
	if incoming.Body == nil {
		incoming.Body = http.NoBody
	}
	defer incoming.Body.Close()
	defer func() {
		if cause := recover(); cause == http.ErrAbortHandler { //nolint:errorlint // It is compared as net/http does.
			response, err = nil, fmt.Errorf("the provider dropped the connection: %w", http.ErrAbortHandler)
		} else if cause != nil {
			panic(cause)
		}
	}()
	recorder := httptest.NewRecorder()
	t.site.ServeHTTP(recorder, incoming)
	response = recorder.Result()
	response.Request = r
	return response, r.Context().Err()
}

package core

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Addresses are the issuer and the bases of its endpoints.
type Addresses struct {
	issuer             string
	own, browser, back base
	cookieSuffix       string
}

type base struct {
	// text has no trailing slash, and neither has path.
	text, path string
	url        *url.URL
}

func parseBase(name, text, defaultPath string) (base, error) {
	u, err := url.Parse(text)
	if err != nil || !oauth.IsWeb(u) || u.Host == "" || u.User != nil || strings.ContainsAny(text, "?#") {
		return base{}, fmt.Errorf("%s %q must be an http or https URL without query or fragment, such as http://localhost:9400", name, text)
	}
	if u.Path == "" && defaultPath != "" {
		return parseBase(name, text+defaultPath, "")
	}
	return base{text: strings.TrimSuffix(text, "/"), path: strings.TrimSuffix(u.Path, "/"), url: u}, nil
}

func newAddresses(options Options) (Addresses, error) {
	own, err := parseBase("issuer", options.Issuer, options.Settings.Paths.Issuer)
	if err != nil {
		return Addresses{}, err
	}
	a := Addresses{issuer: own.text, own: own, browser: own, back: own}
	if strings.HasSuffix(own.url.Path, "/") {
		a.issuer += "/"
	}
	var browserErr, backErr error
	if options.BrowserURL != "" {
		a.browser, browserErr = parseBase("browser URL", options.BrowserURL, own.url.EscapedPath())
	}
	if options.BackChannelURL != "" {
		a.back, backErr = parseBase("back-channel URL", options.BackChannelURL, own.url.EscapedPath())
	}
	// Cookies ignore ports, so providers on one host need names of their own.
	sum := sha256.Sum256([]byte(a.issuer))
	a.cookieSuffix = hex.EncodeToString(sum[:4])
	return a, errors.Join(browserErr, backErr)
}

// Issuer returns the issuer identifier.
func (a *Addresses) Issuer() string { return a.issuer }

// IssuerPath returns the issuer's path without a trailing slash.
func (a *Addresses) IssuerPath() string { return a.own.path }

// BasePaths lists the paths below which requests may arrive.
func (a *Addresses) BasePaths() []string {
	return oauth.List{a.own.path}.With(a.browser.path).With(a.back.path)
}

// BrowserURL returns the address of an endpoint that browsers visit.
func (a *Addresses) BrowserURL(path string) string { return a.browser.text + path }

// BackChannelURL returns the address of an endpoint that clients call themselves.
func (a *Addresses) BackChannelURL(path string) string { return a.back.text + path }

// FormAction returns the path that a page posts to. It names no host, so that the browser keeps its cookies.
func (a *Addresses) FormAction(path string) string {
	return strings.TrimSuffix(a.browser.url.EscapedPath(), "/") + path
}

// Names lists every address under which an endpoint is known.
func (a *Addresses) Names(path string) []string {
	return []string{a.own.text + path, a.browser.text + path, a.back.text + path}
}

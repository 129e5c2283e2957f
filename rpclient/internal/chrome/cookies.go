package chrome

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

var sameSiteModes = map[proto.NetworkCookieSameSite]http.SameSite{
	proto.NetworkCookieSameSiteStrict: http.SameSiteStrictMode,
	proto.NetworkCookieSameSiteLax:    http.SameSiteLaxMode,
	proto.NetworkCookieSameSiteNone:   http.SameSiteNoneMode,
}

// Cookies returns the cookies that a request to address would carry.
func (p *Profile) Cookies(ctx context.Context, address string) ([]*http.Cookie, error) {
	tab, err := p.Tab(ctx)
	if err != nil {
		return nil, err
	}
	return readCookies(tab.caller(ctx), proto.NetworkGetCookies{Urls: []string{address}})
}

// AllCookies returns every cookie, in the order in which a request would carry them.
func (p *Profile) AllCookies(ctx context.Context) ([]*http.Cookie, error) {
	return readCookies(p.browser.caller(ctx, ""), proto.StorageGetCookies{BrowserContextID: p.id})
}

func readCookies(from caller, command proto.Request) ([]*http.Cookie, error) {
	var held struct {
		Cookies []struct {
			Name, Value, Domain, Path string
			Secure, HTTPOnly, Session bool
			SameSite                  proto.NetworkCookieSameSite
			Expires                   float64
			// PartitionKey has another type in each of several versions.
			PartitionKey json.RawMessage
		}
	}
	reply, err := from.Call(from.ctx, "", command.ProtoReq(), command)
	if err == nil {
		err = json.Unmarshal(reply, &held)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the browser's cookies: %w", err)
	}
	var cookies []*http.Cookie
	for _, c := range held.Cookies {
		cookie := &http.Cookie{
			Name: c.Name, Value: c.Value, Domain: c.Domain, Path: c.Path,
			Secure: c.Secure, HttpOnly: c.HTTPOnly, SameSite: sameSiteModes[c.SameSite], Partitioned: c.PartitionKey != nil,
		}
		if !c.Session {
			cookie.Expires = time.Unix(int64(c.Expires), 0)
		}
		cookies = append(cookies, cookie)
	}
	return cookies, nil
}

// clearSite removes the cookies of address's registrable domain.
func (p *Profile) clearSite(ctx context.Context, address *url.URL) error {
	cookies, err := p.AllCookies(ctx)
	if err != nil {
		return err
	}
	cookies = slices.DeleteFunc(cookies, func(cookie *http.Cookie) bool {
		return !webfetch.SameSite(address, &url.URL{Scheme: address.Scheme, Host: strings.TrimPrefix(cookie.Domain, ".")})
	})
	for _, cookie := range cookies {
		cookie.Secure, cookie.Expires = true, time.Unix(1, 0)
	}
	return p.SetCookies(ctx, address, cookies)
}

// SetCookies stores what webfetch.PlainCookies has read from an answer of source.
func (p *Profile) SetCookies(ctx context.Context, source *url.URL, cookies []*http.Cookie) error {
	command := proto.StorageSetCookies{BrowserContextID: p.id}
	for _, c := range cookies {
		cookie := &proto.NetworkCookieParam{Name: c.Name, Value: c.Value, Domain: c.Domain, Path: c.Path, Secure: c.Secure, HTTPOnly: c.HttpOnly}
		for name, mode := range sameSiteModes {
			if mode == c.SameSite {
				cookie.SameSite = name
			}
		}
		if source.Scheme == "https" {
			cookie.SourceScheme = proto.NetworkCookieSourceSchemeSecure
		}
		if !c.Expires.IsZero() {
			cookie.Expires = proto.TimeSinceEpoch(max(1, float64(c.Expires.UnixMilli())/1000)) // zero would mean none
		}
		command.Cookies = append(command.Cookies, cookie)
	}
	if err := command.Call(p.browser.caller(ctx, "")); err != nil {
		return fmt.Errorf("storing cookies in the browser: %w", err)
	}
	return nil
}

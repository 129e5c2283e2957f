package chrome

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/go-rod/rod/lib/proto"
)

// Profile is cookies and storage shared with no other, and one tab that uses them.
type Profile struct {
	browser *Browser
	id      proto.BrowserBrowserContextID
	tab     *Tab

	mu sync.Mutex
	// origins and the two flags say what Clear has to do, since clearing storage
	// is slow and most providers use none.
	origins                   map[string]bool
	usesStorage, usesTabStore bool
}

// NewProfile returns an empty profile.
func (b *Browser) NewProfile(ctx context.Context) (*Profile, error) {
	created, err := proto.TargetCreateBrowserContext{}.Call(b.caller(ctx, ""))
	if err != nil {
		return nil, fmt.Errorf("opening a browser context: %w", err)
	}
	deny := proto.BrowserSetDownloadBehavior{Behavior: proto.BrowserSetDownloadBehaviorBehaviorDeny, BrowserContextID: created.BrowserContextID}
	if err := deny.Call(b.caller(ctx, "")); err != nil {
		return nil, fmt.Errorf("turning downloads off: %w", err)
	}
	return &Profile{browser: b, id: created.BrowserContextID, origins: map[string]bool{}}, nil
}

// Tab returns the profile's tab, opening one if need be.
func (p *Profile) Tab(ctx context.Context) (*Tab, error) {
	if p.tab == nil {
		tab, err := p.openTab(ctx)
		if err != nil {
			return nil, fmt.Errorf("opening a browser tab: %w", err)
		}
		p.tab = tab
	}
	return p.tab, nil
}

// DropTab closes a tab whose state is in doubt. The cookies stay.
func (p *Profile) DropTab() {
	if tab := p.tab; tab != nil {
		p.tab = nil
		ctx, cancel := context.WithTimeout(context.Background(), exitPatience)
		defer cancel()
		// If it cannot be closed, it is cut off: no request of its is answered.
		_, _ = proto.TargetCloseTarget{TargetID: tab.target}.Call(p.browser.caller(ctx, ""))
		p.browser.tabs.Delete(string(tab.session))
	}
}

// Cookies returns the cookies that a request to address would carry.
func (p *Profile) Cookies(ctx context.Context, address string) ([]*http.Cookie, error) {
	tab, err := p.Tab(ctx)
	if err != nil {
		return nil, err
	}
	held, err := proto.NetworkGetCookies{Urls: []string{address}}.Call(tab.caller(ctx))
	if err != nil {
		return nil, fmt.Errorf("reading the browser's cookies: %w", err)
	}
	sameSite := map[proto.NetworkCookieSameSite]http.SameSite{
		proto.NetworkCookieSameSiteStrict: http.SameSiteStrictMode,
		proto.NetworkCookieSameSiteLax:    http.SameSiteLaxMode,
		proto.NetworkCookieSameSiteNone:   http.SameSiteNoneMode,
	}
	var cookies []*http.Cookie
	for _, c := range held.Cookies {
		cookie := &http.Cookie{
			Name: c.Name, Value: c.Value, Domain: c.Domain, Path: c.Path,
			Secure: c.Secure, HttpOnly: c.HTTPOnly, SameSite: sameSite[c.SameSite],
		}
		if !c.Session {
			cookie.Expires = time.Unix(int64(c.Expires), 0)
		}
		cookies = append(cookies, cookie)
	}
	return cookies, nil
}

// Clear drops all cookies and storage.
func (p *Profile) Clear(ctx context.Context) error {
	p.mu.Lock()
	origins, usesStorage, usesTabStore := p.origins, p.usesStorage, p.usesTabStore
	p.origins, p.usesStorage, p.usesTabStore = map[string]bool{}, false, false
	p.mu.Unlock()
	if usesTabStore {
		p.DropTab() // the one way to be rid of sessionStorage
	}
	if usesStorage {
		tab, err := p.Tab(ctx)
		if err != nil {
			return err
		}
		for origin := range origins {
			stores := proto.StorageClearDataForOrigin{Origin: origin, StorageTypes: "local_storage,indexeddb,cache_storage,service_workers"}
			if err := stores.Call(tab.caller(ctx)); err != nil {
				return fmt.Errorf("clearing the browser's storage: %w", err)
			}
		}
	}
	if err := (proto.StorageClearCookies{BrowserContextID: p.id}).Call(p.browser.caller(ctx, "")); err != nil {
		return fmt.Errorf("clearing the browser's cookies: %w", err)
	}
	return nil
}

// note looks for signs of storage in what a tab is about to receive.
func (p *Profile) note(address *url.URL, isDocument bool, body []byte) {
	mentions := func(word string) bool { return bytes.Contains(body, []byte(word)) }
	storage, tabStore := mentions("localStorage") || mentions("indexedDB") || mentions("caches."), mentions("sessionStorage")
	p.mu.Lock()
	defer p.mu.Unlock()
	p.usesStorage, p.usesTabStore = p.usesStorage || storage, p.usesTabStore || tabStore
	if isDocument {
		p.origins[address.Scheme+"://"+address.Host] = true
	}
}

package chrome

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync"

	"github.com/go-rod/rod/lib/proto"

	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// Profile is cookies and storage shared with no other, and one tab that uses them.
type Profile struct {
	browser *Browser
	id      proto.BrowserBrowserContextID
	tab     *Tab

	mu sync.Mutex
	// origins are those whose pages have been shown since the last Clear.
	origins map[string]bool
	// unclearable says that something was stored which no command removes.
	unclearable bool
}

// NewProfile returns an empty profile.
func (b *Browser) NewProfile(ctx context.Context) (*Profile, error) {
	created, err := proto.TargetCreateBrowserContext{}.Call(b.caller(ctx, ""))
	if err != nil {
		return nil, fmt.Errorf("opening a browser context: %w", err)
	}
	profile := &Profile{browser: b, id: created.BrowserContextID, origins: map[string]bool{}}
	deny := proto.BrowserSetDownloadBehavior{Behavior: proto.BrowserSetDownloadBehaviorBehaviorDeny, BrowserContextID: profile.id}
	if err := deny.Call(b.caller(ctx, "")); err != nil {
		profile.Close()
		return nil, fmt.Errorf("turning downloads off: %w", err)
	}
	return profile, nil
}

// Close frees the profile's memory and processes. What it cannot free ends with the browser.
func (p *Profile) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), exitPatience)
	defer cancel()
	p.DropTab()
	_ = proto.TargetDisposeBrowserContext{BrowserContextID: p.id}.Call(p.browser.caller(ctx, ""))
}

// Tab returns the profile's tab, opening one if need be.
func (p *Profile) Tab(ctx context.Context) (*Tab, error) {
	if p.tab == nil {
		tab, err := p.openTab(ctx)
		if err == nil {
			p.tab = tab
			err = proto.DOMStorageEnable{}.Call(tab.caller(ctx))
		}
		if err != nil {
			p.DropTab()
			return nil, fmt.Errorf("opening a browser tab: %w", err)
		}
	}
	return p.tab, nil
}

// HasTab reports whether a tab is open.
func (p *Profile) HasTab() bool { return p.tab != nil }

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

var errUnclearable = errors.New("the profile holds storage that only a new one is free of")

// Clear drops all cookies and storage, and keeps the tab's process with the
// styles that it has parsed. After an error, only a new profile is empty.
func (p *Profile) Clear(ctx context.Context) error {
	p.mu.Lock()
	origins, unclearable := p.origins, p.unclearable
	p.origins = map[string]bool{}
	p.mu.Unlock()
	if unclearable || len(origins) > 0 && !p.HasTab() {
		return errUnclearable
	}
	for origin := range origins {
		stores := proto.StorageClearDataForOrigin{Origin: origin, StorageTypes: "local_storage,indexeddb,cache_storage,file_systems,service_workers"}
		if err := stores.Call(p.tab.caller(ctx)); err != nil {
			return fmt.Errorf("clearing the browser's storage: %w", err)
		}
	}
	if err := (proto.StorageClearCookies{BrowserContextID: p.id}).Call(p.browser.caller(ctx, "")); err != nil {
		return fmt.Errorf("clearing the browser's cookies: %w", err)
	}
	return nil
}

// noteDocument takes in a page that the tab is about to receive. In a frame
// within another site, its scripts have storage of their own, out of Clear's reach.
func (p *Profile) noteDocument(address *url.URL, thirdParty bool, body []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.origins[webfetch.Origin(address)] = true
	p.unclearable = p.unclearable || thirdParty && strings.Contains(strings.ToLower(string(body)), "<script")
}

// noteStored takes in a new item of local or session storage. The latter lasts as long as the tab.
func (p *Profile) noteStored(event json.RawMessage) {
	var item struct{ StorageID struct{ IsLocalStorage bool } }
	local := json.Unmarshal(event, &item) == nil && item.StorageID.IsLocalStorage
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unclearable = p.unclearable || !local
}

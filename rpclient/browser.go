package rpclient

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/walk"
	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// browserLeastPatience keeps a short request timeout from being applied to a
// browser on a busy machine.
const browserLeastPatience = 20 * time.Second

var (
	// ErrNoBrowser reports that neither Chrome nor Chromium is installed.
	ErrNoBrowser = chrome.ErrNotFound
	// ErrBrowserGone reports that the browser has crashed or been closed. Its
	// Driver is of no further use.
	ErrBrowserGone = chrome.ErrGone
)

// BrowserOptions say which browser to start, and how.
type BrowserOptions struct {
	// Path is the program. When empty, FindBrowser finds one.
	Path string
	// Headed shows the browser's windows.
	Headed bool
	// LoopbackOnly keeps pages from reaching any host but this machine.
	LoopbackOnly bool
}

// FindBrowser returns the program named by OPVET_BROWSER, or else a Chrome or
// Chromium on PATH or in the usual places.
func FindBrowser(headed bool) (string, error) { return chrome.Find(headed) }

// NewBrowserDriver starts a browser, which runs until Close. Its pages make
// their requests through t, so the Network's CA, proxy, headers and limits hold
// for them as they do for any other request.
func NewBrowserDriver(ctx context.Context, t *Transport, login Login, options BrowserOptions) (Driver, error) {
	var err error
	if options.Path == "" {
		if options.Path, err = FindBrowser(options.Headed); err != nil {
			return nil, err
		}
	}
	browser, err := chrome.Launch(ctx, chrome.Options(options))
	if err != nil {
		return nil, err
	}
	return &browserDriver{
		browser: browser, transport: t, login: login, loopbackOnly: options.LoopbackOnly,
		patience: max(t.network.Timeout, browserLeastPatience),
	}, nil
}

type browserDriver struct {
	browser      *chrome.Browser
	transport    *Transport
	login        Login
	loopbackOnly bool
	// patience bounds how long a page may keep the agent waiting.
	patience time.Duration
	codes    walk.Codes
	assets   browserAssets
}

func (d *browserDriver) NewAgent(ctx context.Context) (UserAgent, error) {
	profile, err := d.browser.NewProfile(ctx)
	if err != nil {
		return nil, err
	}
	return &browserAgent{driver: d, profile: profile}, nil
}

func (d *browserDriver) Browser() string { return d.browser.Product }

func (d *browserDriver) Close() error { return d.browser.Close() }

type browserAgent struct {
	driver  *browserDriver
	profile *chrome.Profile
}

func (a *browserAgent) Visit(ctx context.Context, visit Visit) (*Landing, error) {
	j, err := newJourney(visit, a.driver.transport, a.driver.login, &a.driver.codes)
	if err != nil {
		return &Landing{}, err
	}
	tab, err := a.profile.Tab(ctx)
	if err != nil {
		return &Landing{}, err
	}
	if err := tab.StartFrom(ctx, browserStart(visit, j.start)); err != nil {
		a.profile.DropTab()
		return &Landing{}, err
	}
	v := &browserVisit{journey: j, driver: a.driver, tab: tab, form: visit.Form}
	v.ctx, v.end = context.WithCancelCause(ctx)
	tab.Attach(v)
	err = v.run()
	tab.Detach()
	if err != nil || tab.Still(ctx) != nil {
		a.profile.DropTab()
	}
	return j.result(), err
}

func browserStart(visit Visit, address *url.URL) chrome.Start {
	app := appPage(visit, address)
	if app == nil || visit.Embed != nil {
		return chrome.Start{}
	}
	return chrome.Start{Origin: webfetch.Origin(app), Post: visit.Form != nil}
}

func (a *browserAgent) Cookies(ctx context.Context, address string) ([]*http.Cookie, error) {
	if _, err := parseWebAddress(address); err != nil {
		return nil, err
	}
	return a.profile.Cookies(ctx, address)
}

func (a *browserAgent) Forget(ctx context.Context) error { return a.profile.Clear(ctx) }

package rpclient

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"sync"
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
	// ErrBrowserGone reports that the browser has crashed or been closed. After a
	// crash, the Driver's next NewAgent or an agent's Forget starts it again.
	ErrBrowserGone = chrome.ErrGone
)

// BrowserOptions say which browser to start, and how.
type BrowserOptions struct {
	// Path is the program. When empty, FindWorkingBrowser finds one.
	Path string
	// Headed shows the browser's windows.
	Headed bool
	// LoopbackOnly keeps pages from reaching any host but this machine.
	LoopbackOnly bool
}

// FindBrowser returns the program named by OPVET_BROWSER, or else a Chrome or
// Chromium on PATH or in the usual places.
func FindBrowser(headed bool) (string, error) { return chrome.Find(headed) }

// FindWorkingBrowser is FindBrowser, but passes over a browser that does not start,
// as one without a usable sandbox, if there is another. It says why on notices.
func FindWorkingBrowser(ctx context.Context, headed bool, notices io.Writer) (string, error) {
	return chrome.FindWorking(ctx, headed, notices)
}

// NewBrowserDriver starts a browser, which runs until Close. Its pages make
// their requests through t, so the Network's CA, proxy, headers and limits hold
// for them as they do for any other request. Its agents may be used side by side,
// and each is an io.Closer that frees its memory.
func NewBrowserDriver(ctx context.Context, t *Transport, login Login, options BrowserOptions) (Driver, error) {
	var err error
	if options.Path == "" {
		if options.Path, err = FindWorkingBrowser(ctx, options.Headed, io.Discard); err != nil {
			return nil, err
		}
	}
	browser, err := chrome.Launch(ctx, chrome.Options(options))
	if err != nil {
		return nil, err
	}
	return &browserDriver{
		browser: browser, options: chrome.Options(options), transport: t, login: login, loopbackOnly: options.LoopbackOnly,
		patience: max(t.network.Timeout, browserLeastPatience),
	}, nil
}

type browserDriver struct {
	options      chrome.Options
	transport    *Transport
	login        Login
	loopbackOnly bool
	// patience bounds how long a page may keep the agent waiting.
	patience    time.Duration
	codes       walk.Codes
	assets      browserAssets
	screenshots browserScreenshots
	// identities holds, by origin, the headers with which the browser presents itself there.
	identities sync.Map

	mu      sync.Mutex
	browser *chrome.Browser
	closed  bool
}

func (d *browserDriver) NewAgent(ctx context.Context) (UserAgent, error) {
	profile, err := d.newProfile(ctx)
	if err != nil {
		return nil, err
	}
	return &browserAgent{driver: d, profile: profile}, nil
}

func (d *browserDriver) newProfile(ctx context.Context) (*chrome.Profile, error) {
	browser := d.running()
	profile, err := browser.NewProfile(ctx)
	if !errors.Is(err, ErrBrowserGone) {
		return profile, err
	}
	if err := d.restart(ctx, browser); err != nil {
		return nil, err
	}
	return d.running().NewProfile(ctx)
}

func (d *browserDriver) running() *chrome.Browser {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.browser
}

// restart replaces a browser that has crashed or hangs, once for all who notice.
func (d *browserDriver) restart(ctx context.Context, gone *chrome.Browser) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return ErrBrowserGone
	}
	if d.browser != gone {
		return nil
	}
	_ = gone.Close() // files left behind are no reason to stop a run
	browser, err := chrome.Launch(ctx, d.options)
	if err == nil {
		d.browser = browser
	}
	return err
}

func (d *browserDriver) Browser() string { return d.running().Product }

func (d *browserDriver) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.closed = true
	return d.browser.Close()
}

type browserAgent struct {
	driver  *browserDriver
	profile *chrome.Profile
}

func (a *browserAgent) Visit(ctx context.Context, visit Visit) (*Landing, error) {
	j, err := newJourney(visit, a.driver.transport, a.driver.login, &a.driver.codes, true)
	if err != nil {
		return &Landing{}, err
	}
	answers, err := browserShortcut{j, a.driver, a.profile}.follow(ctx)
	if err == nil && j.result().Callback == nil {
		err = a.visitInTab(ctx, j, answers)
	}
	return j.conclude(ctx), err
}

func (a *browserAgent) visitInTab(ctx context.Context, j *journey, answers []*Exchange) error {
	tab, err := a.profile.Tab(ctx)
	if err != nil {
		return err
	}
	if err := tab.StartFrom(ctx, browserStart(j.visit, j.start)); err != nil {
		a.profile.DropTab()
		return err
	}
	v := &browserVisit{journey: j, driver: a.driver, tab: tab, form: j.visit.Form, answers: answers}
	v.ctx, v.end = context.WithCancelCause(ctx)
	tab.Attach(v)
	err = v.run()
	tab.Detach()
	if err != nil || tab.Still(ctx) != nil {
		a.profile.DropTab()
	}
	return err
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

func (a *browserAgent) Forget(ctx context.Context) error {
	if a.profile.Clear(ctx) == nil {
		return nil
	}
	a.profile.Close()
	profile, err := a.driver.newProfile(ctx)
	if err == nil {
		a.profile = profile
	}
	return err
}

// Close implements io.Closer.
func (a *browserAgent) Close() error {
	a.profile.Close()
	return nil
}

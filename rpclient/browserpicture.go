package rpclient

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/opvet/opvet/rpclient/internal/chrome"
)

// DrawPage returns a JPEG of a page that the http agent was shown. It starts a
// browser for the purpose, which runs none of the page's scripts and fetches
// only the styles and images of the page's own host.
func DrawPage(ctx context.Context, t *Transport, options BrowserOptions, page Page) (picture []byte, err error) {
	address, err := parseWebAddress(page.URL)
	if err != nil {
		return nil, err
	}
	if options.Path == "" {
		if options.Path, err = FindBrowser(false); err != nil {
			return nil, err
		}
	}
	browser, err := chrome.Launch(ctx, chrome.Options(options))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, browser.Close()) }()
	profile, err := browser.NewProfile(ctx)
	if err != nil {
		return nil, err
	}
	tab, err := profile.Tab(ctx)
	if err != nil {
		return nil, err
	}
	tab.Attach(stillPage{WithTranscript(ctx, new(Transcript)), t, withoutFragment(address), page})
	defer tab.Detach()
	if err := tab.Navigate(ctx, address.String()); err != nil {
		return nil, err
	}
	if _, err := tab.Look(ctx, browserLeastPatience); err != nil {
		return nil, err
	}
	return tab.Screenshot(ctx, browserLeastPatience)
}

// stillPage is a chrome.Host that shows one recorded page.
type stillPage struct {
	ctx       context.Context
	transport *Transport
	address   *url.URL
	page      Page
}

func (s stillPage) Serve(request *chrome.Request) *chrome.Response {
	switch {
	case request.Purpose == chrome.ForWindow && isAmong([]string{s.address.String()}, request.URL):
		header := http.Header{"Content-Type": s.page.Header["Content-Type"], "Content-Security-Policy": {"script-src 'none'; frame-src 'none'"}}
		return browserPage(&Exchange{Header: header, Body: []byte(s.page.HTML)})
	case request.Purpose != chrome.ForStyle && request.Purpose != chrome.ForImage, canonicalHost(request.URL) != canonicalHost(s.address):
		return nil
	}
	ctx, cancel := context.WithTimeout(s.ctx, browserDecorationTimeout)
	defer cancel()
	outgoing, err := http.NewRequestWithContext(ctx, http.MethodGet, request.URL.String(), http.NoBody)
	if err != nil {
		return nil
	}
	exchange, err := s.transport.send(outgoing, pageAsset)
	if err != nil {
		return nil
	}
	return &chrome.Response{Status: exchange.Status, Header: exchange.Header, Body: exchange.Body}
}

func (stillPage) Leave(string, *url.URL) {}

func (stillPage) Fail(error) {}

package rpclient

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/opvet/opvet/rpclient/internal/chrome"
)

const (
	// browserDecorationTimeout bounds an image, or a style from a host other than
	// the provider's, which a closed network may never answer.
	browserDecorationTimeout = 2 * time.Second
	// browserLargestImage admits logos and QR codes. Backdrops are larger, and
	// drawing one is a quarter of a page's cost.
	browserLargestImage = 48 << 10
	// browserGreyImage keeps both light and dark text readable in a screenshot.
	browserGreyImage = `<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64"><rect width="64" height="64" fill="#889"/></svg>`
)

// browserAssets is what all agents of a driver know of scripts, styles and images.
type browserAssets struct {
	cache browserCache
	// silent holds the other hosts, and the provider's addresses, whose decorations did not come.
	silent sync.Map
}

// serveAsset answers a request for anything but a document.
func (v *browserVisit) serveAsset(request *chrome.Request) *chrome.Response {
	if v.isClient(request.URL) {
		v.withholdsFrame(v.ctx, request.URL) // some providers notify a client through an image
		return nil
	}
	assets := &v.driver.assets
	if request.Purpose == chrome.ForNothing {
		return nil
	}
	if response := assets.cache.recall(request); response != nil {
		return response
	}
	ctx := v.ctx
	provider := v.isProvider(request.URL)
	kind, source := remoteAsset, request.URL.Host
	if provider {
		kind, source = pageAsset, request.URL.String()
	}
	if provider && request.Purpose == chrome.ForData && request.Method != http.MethodGet {
		kind = Navigation // on a page drawn by script, this is what a form's POST would be
	}
	// The provider's own styles are no decoration: they decide which fields are shown.
	decoration := request.Purpose == chrome.ForImage || request.Purpose == chrome.ForStyle && !provider
	if decoration {
		if _, silent := assets.silent.Load(source); silent {
			return nil
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, browserDecorationTimeout)
		defer cancel()
	}
	exchange, err := v.relay(ctx, request, func(outgoing *http.Request) (*Exchange, error) { return v.transport.send(outgoing, kind) })
	switch {
	case err == nil:
		if request.Purpose == chrome.ForImage && len(exchange.Body) > browserLargestImage {
			exchange.Body = []byte(browserGreyImage)
			exchange.Header.Set("Content-Type", "image/svg+xml")
			exchange.Header.Del("Content-Length")
		}
		return assets.cache.keep(request, &chrome.Response{Status: exchange.Status, Header: exchange.Header, Body: exchange.Body})
	case v.ctx.Err() != nil:
	case decoration:
		assets.silent.Store(source, true)
	case errors.Is(err, errRateLimited):
		v.end(err)
	case provider && request.Purpose != chrome.ForStyle:
		v.wire.Lock()
		defer v.wire.Unlock()
		v.missing = err
	}
	return nil
}

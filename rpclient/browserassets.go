package rpclient

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/opvet/opvet/rpclient/internal/chrome"
)

const (
	// browserDecorationTimeout bounds an image, or a style from a host other than
	// the provider's, which a closed network may never answer.
	browserDecorationTimeout = 2 * time.Second
	browserCacheBytes        = 128 << 20
)

// browserAssets stands in for the browser's cache, which intercepted requests
// bypass. All agents of a driver share it.
type browserAssets struct {
	mu    sync.Mutex
	kept  map[string]*chrome.Response
	bytes int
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
	if response := assets.recall(request); response != nil {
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
		response := &chrome.Response{Status: exchange.Status, Header: exchange.Header, Body: exchange.Body}
		assets.keep(request, response)
		return response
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

func (a *browserAssets) recall(request *chrome.Request) *chrome.Response {
	if request.Purpose == chrome.ForData {
		return nil
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.kept[browserAssetKey(request)]
}

// keep remembers a file that is the same for every user.
func (a *browserAssets) keep(request *chrome.Request, response *chrome.Response) {
	header := response.Header
	directives := strings.ToLower(strings.Join(append(header.Values("Cache-Control"), header.Values("Vary")...), ","))
	personal := strings.Contains(directives, "no-store") || strings.Contains(directives, "private") ||
		strings.Contains(directives, "cookie") || header.Get("Set-Cookie") != ""
	static := header.Get("ETag") != "" || header.Get("Last-Modified") != "" || strings.Contains(directives, "max-age")
	if request.Purpose == chrome.ForData || response.Status != http.StatusOK || personal || !static {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.bytes += len(response.Body); a.kept == nil || a.bytes > browserCacheBytes {
		a.kept, a.bytes = map[string]*chrome.Response{}, len(response.Body)
	}
	a.kept[browserAssetKey(request)] = response
}

// browserAssetKey includes the origin, on which the answer's CORS headers depend.
func browserAssetKey(request *chrome.Request) string {
	return request.Header.Get("Origin") + " " + request.URL.String()
}

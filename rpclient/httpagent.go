package rpclient

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
	"github.com/opvet/opvet/rpclient/internal/walk"
	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// errNeedsBrowser reports a visit that cannot go on without JavaScript.
var errNeedsBrowser = scriptless.ErrNeedsScript

// NewHTTPDriver returns a Driver whose agents walk forms with a cookie jar and
// run no JavaScript.
func NewHTTPDriver(t *Transport, login Login) Driver {
	return &httpDriver{transport: t, login: login}
}

type httpDriver struct {
	transport *Transport
	login     Login
	codes     walk.Codes
}

func (d *httpDriver) NewAgent(ctx context.Context) (UserAgent, error) {
	agent := &httpAgent{driver: d}
	return agent, agent.Forget(ctx)
}

func (d *httpDriver) Browser() string { return "" }

func (d *httpDriver) Close() error { return nil }

type httpAgent struct {
	driver *httpDriver
	jar    *webfetch.Jar
}

func (a *httpAgent) Visit(ctx context.Context, visit Visit) (*Landing, error) {
	if visit.Embed != nil {
		return &Landing{}, fmt.Errorf("embedding a page in a frame: %w", errNeedsBrowser)
	}
	j, err := newJourney(visit, a.driver.transport, a.driver.login, &a.driver.codes, false)
	if err != nil {
		return &Landing{}, err
	}
	err = httpVisit{journey: j, jar: a.jar}.run(ctx)
	return j.conclude(ctx), err
}

func (a *httpAgent) Cookies(_ context.Context, address string) ([]*http.Cookie, error) {
	parsed, err := parseWebAddress(address)
	if err != nil {
		return nil, err
	}
	return a.jar.Cookies(parsed), nil
}

func (a *httpAgent) Forget(context.Context) error {
	a.jar = webfetch.NewJar()
	return nil
}

// httpAgentPage describes a document as the source of requests. Its parent holds it in a frame, or is nil.
func httpAgentPage(document *page.Document, exchange *Exchange, parent *webfetch.Page) *webfetch.Page {
	policy := webfetch.Policy{}.With(exchange.Header.Values("Referrer-Policy")...)
	for _, meta := range document.Find("meta[name=referrer i]") {
		policy = policy.WithMeta(page.Attr(meta, "content"))
	}
	return &webfetch.Page{URL: document.URL, Policy: policy, Parent: parent}
}

// httpAgentSource gives a page the referrer policy of the link or frame that makes its request.
func httpAgentSource(from *webfetch.Page, element *html.Node) *webfetch.Page {
	source := *from
	for ; element != nil; element = element.Parent {
		source.Policy = source.Policy.With(page.Attr(element, "referrerpolicy"))
		if element.Data == "a" && slices.Contains(strings.Fields(strings.ToLower(page.Attr(element, "rel"))), "noreferrer") {
			source.Policy = source.Policy.With("no-referrer")
		}
	}
	return &source
}

package rpclient

import (
	"context"
	"fmt"
	"net/http"
	"net/http/cookiejar"

	"golang.org/x/net/publicsuffix"

	"github.com/opvet/opvet/rpclient/internal/scriptless"
	"github.com/opvet/opvet/rpclient/internal/walk"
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
	jar    *cookiejar.Jar
}

func (a *httpAgent) Visit(ctx context.Context, visit Visit) (*Landing, error) {
	if visit.Embed != nil {
		return &Landing{}, fmt.Errorf("embedding a page in a frame: %w", errNeedsBrowser)
	}
	j, err := newJourney(visit, a.driver.transport, a.driver.login, &a.driver.codes)
	if err != nil {
		return &Landing{}, err
	}
	err = httpVisit{journey: j, jar: a.jar}.run(ctx)
	return j.result(), err
}

func (a *httpAgent) Cookies(_ context.Context, address string) ([]*http.Cookie, error) {
	parsed, err := parseWebAddress(address)
	if err != nil {
		return nil, err
	}
	return a.jar.Cookies(parsed), nil
}

func (a *httpAgent) Forget(context.Context) (err error) {
	a.jar, err = cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List})
	return err
}

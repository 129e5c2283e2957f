package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
)

const drawingTimeout = 30 * time.Second

// loginError is a first login that brought no code.
type loginError struct {
	error
	// response is nil when the visit broke before any page.
	response *Response
	app      *App
}

func (e *loginError) Unwrap() error { return e.error }

func firstLogin(op *Session) (response *Response) {
	app, outer := op.App(), op.ctx
	// An abort on the way leaves no response, and the advice needs the last page.
	var landing *rpclient.Landing
	op.ctx = rpclient.WithLastLanding(outer, &landing)
	op.Case("the first login failed", func() {
		if response = app.Authorize(); response.Get("code") == "" {
			op.Abort("it ended in %s", response)
		}
	})
	if op.ctx = outer; op.aborted == nil {
		return response
	}
	failure := &loginError{error: op.aborted, app: app}
	if landing != nil && (landing.Callback != nil || len(landing.Pages) > 0) {
		failure.response = newResponse(op, landing)
		if obstacle := landing.Obstacle; obstacle != nil && landing.Refusal == nil && !strings.Contains(op.aborted.Error(), obstacle.Reason) {
			failure.error = fmt.Errorf("%w: %s", op.aborted, obstacle.Reason)
		}
	}
	op.aborted = failure
	op.Require(failure)
	return nil
}

// explainLogin completes a stop whose cause is a failed login. A remedy that
// the stop already has is kept.
func (op *Session) explainLogin(stop *reports.Stop) *reports.Stop {
	var failure *loginError
	if !errors.As(op.aborted, &failure) {
		return stop
	}
	exchanges := stop.Evidence.Exchanges
	if failure.response == nil {
		if stop.Remedy == "" {
			stop.Remedy = "The evidence shows the last request. --headed shows the browser."
		}
		if len(exchanges) > 0 {
			stop.Login = &reports.LoginFailure{URL: exchanges[len(exchanges)-1].URL, NoScreenshot: "No page was shown."}
		}
		return stop
	}
	response := failure.response
	advice := loginAdviser{response: response, user: op.User(), app: failure.app, config: op.env.config, http: op.env.options.Browser == ""}.advise()
	if stop.Remedy == "" {
		stop.Remedy = advice.remedy
	}
	page := response.Page()
	stop.Login = &reports.LoginFailure{URL: page.URL, Words: page.Text, YAML: advice.yaml}
	if response.Callback != nil {
		stop.Login.URL, stop.Login.Words = response.Callback.URL.String(), response.errorWords()
	}
	picture, lack := op.screenshotOf(response)
	if stop.Login.NoScreenshot = lack; picture != nil && len(exchanges) > 0 {
		for i := range exchanges {
			exchanges[i].Screenshot = nil
		}
		last := &exchanges[len(exchanges)-1]
		last.Screenshot, last.Deciding = picture, true
	}
	return stop
}

// screenshotOf returns a picture of the visit's last page, or why there is none.
func (op *Session) screenshotOf(response *Response) (picture []byte, lack string) {
	for _, exchange := range slices.Backward(response.Exchanges) {
		if exchange.Screenshot != nil {
			return exchange.Screenshot, ""
		}
	}
	if len(response.Pages) == 0 {
		return nil, "No page was shown."
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(op.ctx), drawingTimeout)
	defer cancel()
	options := rpclient.BrowserOptions{Path: op.env.options.Browser, LoopbackOnly: op.env.options.LoopbackOnly}
	picture, err := rpclient.DrawPage(ctx, op.env.transport, options, response.Pages[len(response.Pages)-1])
	switch {
	case picture != nil:
		return picture, ""
	case errors.Is(err, rpclient.ErrNoBrowser):
		return nil, "No browser is installed to draw the page."
	}
	return nil, Sentence("the page could not be drawn: " + err.Error())
}

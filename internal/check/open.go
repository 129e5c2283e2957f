package check

import (
	"context"
	"errors"
	"net/http"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	connectRemedy = "Check the issuer's address and that the provider is up. For a private CA set network.ca_file in the target file; without discovery, give the endpoints under metadata."
	clientRemedy  = "Give --client-id, --client-secret and --redirect-uri, or clients in the target file. To register dynamically, the provider may want registration.token or registration.redirect_uri."
	secretRemedy  = "Check the client's secret, and its auth_method in the target file."
	browserRemedy = "Set OPVET_BROWSER to a working Chrome or Chromium, or run with --agent http."
)

// Open reads discovery, starts the user agent and signs in once. It returns why
// no check could be judged, or nil. The context bounds the browser's life.
func (e *Environment) Open(ctx context.Context) *reports.Stop {
	var remedy string
	op := e.inSession(ctx, Check{}, func(op *Session) {
		remedy = connectRemedy
		e.connect(op)
		remedy = browserRemedy
		e.startAgent(ctx, op)
		remedy = clientRemedy
		op.App()
		remedy = "" // explainLogin finds it
		response := firstLogin(op)
		e.measureCookies(op)
		remedy = secretRemedy
		firstExchange(op, response)
	})
	if op.aborted == nil {
		return nil
	}
	if unanswered := new(rpclient.NetworkError); errors.As(op.aborted, &unanswered) {
		remedy = connectRemedy
	}
	return op.explainLogin(&reports.Stop{Reason: Sentence(op.aborted.Error()), Remedy: remedy, Evidence: op.evidence()})
}

func (e *Environment) connect(op *Session) {
	var err error
	e.transport, err = e.config.Transport()
	op.Require(err)
	e.provider, err = target.Connect(op.ctx, e.config, e.transport)
	op.Require(err)
	op.Provider = e.provider
	if e.provider.Registered = e.Registered; e.Registered == nil {
		e.provider.Registered = e.receipts.Add
	}
}

func (e *Environment) startAgent(life context.Context, op *Session) {
	login := e.config.Login.ForAgent()
	if e.options.Browser == "" {
		e.driver = rpclient.NewHTTPDriver(e.transport, login)
	} else {
		options := rpclient.BrowserOptions{Path: e.options.Browser, Headed: e.options.Headed, LoopbackOnly: e.options.LoopbackOnly}
		driver, err := rpclient.NewBrowserDriver(life, e.transport, login, options)
		op.Require(err)
		e.driver = driver
	}
	var err error
	e.shared, err = e.driver.NewAgent(op.ctx)
	op.Require(err)
	op.browser.agent = e.shared
}

// firstExchange finds out how to send the secret. A provider that refuses HTTP
// Basic is at fault, but that is one finding and must not block all the others.
// Any other defect of the exchange is left for the checks to report.
func firstExchange(op *Session, response *Response) {
	app := op.App()
	reply := app.Exchange(response)
	if reply.Grants() {
		return
	}
	if app.AuthMethod == rpclient.SecretBasic && app.WithAuthMethod(rpclient.SecretPost).Exchange(app.Code()).Grants() {
		op.Provider.SendSecretInBody()
		return
	}
	if reply.Status == http.StatusUnauthorized || reply.JSON.String("error") == "invalid_client" {
		op.Abort("the provider refused the credentials of client %q: %s", app.ID, reply)
	}
}

package check

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	connectRemedy = "Check the issuer's address and that the provider is up. For a private CA set network.ca_file in the target file; without discovery, give the endpoints under metadata."
	gatewayRemedy = "Discovery is public, so a gateway or firewall in front of the provider is the likely cause. Give the headers that it wants under network.headers in the target file."
	clientRemedy  = "Give --client-id, --client-secret and --redirect-uri, or clients in the target file. To register dynamically, the provider may want registration.token or registration.redirect_uri."
	secretRemedy  = "Check the client's secret, and its auth_method in the target file."
	browserRemedy = "Set OPVET_BROWSER to a working Chrome or Chromium, or run with --agent http."
)

// Open reads discovery, starts the user agent and signs in once. It returns why
// no check could be judged, or nil. The context bounds the browser's life.
func (e *Environment) Open(ctx context.Context) *reports.Stop {
	discovery := target.DiscoveryRequest(e.config.Issuer).URL
	for tries := 0; ; tries++ {
		var remedy string
		// A target file can stand in for a discovery document that is never served.
		turn := Turn{opening: true, judges: func(endpoint string) bool { return endpoint == discovery }}
		op := e.inSession(ctx, Check{}, turn, func(op *Session) {
			remedy = connectRemedy
			e.connect(op)
			remedy = browserRemedy
			e.startDriver(ctx, op)
			op.agent()
			remedy = clientRemedy
			op.App()
			remedy = "" // explainLogin finds it
			response := firstLogin(op)
			e.measureCookies(op)
			remedy = secretRemedy
			firstExchange(op, response)
		})
		failure := op.unanswered.Load()
		if op.aborted == nil && failure == nil {
			return nil
		}
		if failure != nil && !failure.Lasting && tries+1 < maxTries {
			continue
		}
		if unanswered := new(rpclient.NetworkError); failure != nil || errors.As(op.aborted, &unanswered) {
			remedy = connectRemedy
		} else if e.provider == nil && turnedAway(op.lastExchange()) {
			remedy = gatewayRemedy
		}
		if op.aborted == nil {
			op.aborted = failure
		}
		return op.explainLogin(&reports.Stop{Reason: Sentence(op.aborted.Error()), Remedy: remedy, Evidence: op.evidence()})
	}
}

// turnedAway reports a demand for credentials, which discovery itself never makes.
func turnedAway(last []*rpclient.Exchange) bool {
	return len(last) > 0 && slices.Contains([]int{http.StatusUnauthorized, http.StatusForbidden, http.StatusProxyAuthRequired}, last[0].Status)
}

func (e *Environment) connect(op *Session) {
	if e.provider != nil {
		return
	}
	var err error
	if e.transport == nil {
		e.transport, err = e.config.Transport()
		op.Require(err)
	}
	e.provider, err = target.Connect(op.ctx, e.config, e.transport)
	op.Require(err)
	op.Provider = e.provider
	// The first login may need a one-time code. A cache's Date would be old.
	if discovery := op.lastExchange()[0]; discovery.Header.Get("Age") == "" {
		e.measureSkew(&Reply{Reply: &rpclient.Reply{Exchange: discovery}})
	}
}

func (e *Environment) startDriver(life context.Context, op *Session) {
	login := e.config.Login.ForAgent()
	switch {
	case e.driver != nil:
	case e.options.Browser == "":
		e.driver = rpclient.NewHTTPDriver(e.transport, login)
	default:
		options := rpclient.BrowserOptions{Path: e.options.Browser, Headed: e.options.Headed, LoopbackOnly: e.options.LoopbackOnly}
		driver, err := rpclient.NewBrowserDriver(life, e.transport, login, options)
		op.Require(err)
		e.driver = driver
	}
}

// firstExchange finds out how to send the secret. A provider that refuses HTTP
// Basic is at fault, but that is one finding and must not block all the others.
// Any other defect of the exchange is left for the checks to report.
func firstExchange(op *Session, response *Response) {
	app := op.App()
	reply := app.Exchange(response)
	op.env.measureSkew(reply)
	if reply.Grants() {
		return
	}
	if app.AuthMethod == rpclient.SecretBasic {
		if inBody := app.WithAuthMethod(rpclient.SecretPost).Exchange(app.Code()); inBody.Grants() {
			op.env.measureSkew(inBody)
			op.env.provider.SendSecretInBody()
			op.retire(app.ID)
			return
		}
	}
	if reply.Status == http.StatusUnauthorized || reply.JSON.String("error") == "invalid_client" {
		op.Abort("the provider refused the credentials of client %q: %s", app.ID, reply)
	}
}

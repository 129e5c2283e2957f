package features

import (
	"fmt"
	"net/http"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func askingOtherIssuer(p *plan, arguments []string) {
	p.need(Introspection, otherTenant, p.app.need(IntrospectionFor))
	usingToken(p, arguments)
	kind := p.app
	p.need(Need{Test: func(op *Session) *Lack {
		app := op.AppFor(kind(op))
		if introspectElsewhere(op, app, Random()).Status == http.StatusUnauthorized {
			return NotConfigured(fmt.Sprintf("The other issuer does not know client %q.", app.ID), "Register it there with the same secret.")
		}
		return nil
	}})
}

func introspectElsewhere(op *Session, app *App, token string) *Reply {
	address := op.FetchDiscoveryOf(op.Provider.Config.OtherIssuer).Object().String("introspection_endpoint")
	if address == "" {
		op.Abort("the other issuer has no introspection_endpoint")
	}
	return op.Send(app.Authenticated(rpclient.Request{Method: http.MethodPost, URL: address}, Set("token", token)))
}

func expectInactiveElsewhere(w *world, name string) {
	token := w.namedToken(name).raw
	if !w.app.Introspect(token).Object().Bool("active") {
		w.op.Abort("its own issuer calls %s inactive", name)
	}
	reply := introspectElsewhere(w.op, w.app, token)
	w.answered(reply, control{})
	Expect(reply).To(BeOK(), HaveMember("active", Exactly(false)))
}

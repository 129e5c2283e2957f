package check

import (
	"net/http"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// Browser is a user agent in one user's hands.
//
// A check starts in a browser that it shares with earlier checks, in which the
// first user is usually signed in already. One that needs no session, another
// user, or that ends or changes the session, takes a fresh one.
type Browser struct {
	User  target.User
	agent rpclient.UserAgent
}

// User is the user of the current browser.
func (op *Session) User() target.User { return op.browser.User }

// Browser is the current browser, for Use.
func (op *Session) Browser() *Browser { return op.browser }

// FreshBrowser moves the check to a browser with no cookies, for the first user.
func (op *Session) FreshBrowser() *Browser {
	return op.FreshBrowserFor(op.Provider.Config.Users[0])
}

// FreshBrowserFor moves the check to a browser with no cookies, for any user.
func (op *Session) FreshBrowserFor(user target.User) *Browser {
	env := op.env
	if op.borrowed == len(env.spares) {
		agent, err := env.driver.NewAgent(op.ctx)
		op.Require(err)
		env.spares = append(env.spares, agent)
	} else {
		op.Require(env.spares[op.borrowed].Forget(op.ctx))
	}
	op.browser = &Browser{User: user, agent: env.spares[op.borrowed]}
	op.borrowed++
	return op.browser
}

// ClearBrowser empties the current fresh browser, which is cheaper than taking
// another. In the shared browser it is FreshBrowser.
func (op *Session) ClearBrowser() {
	if op.browser.agent == op.env.shared {
		op.FreshBrowser()
		return
	}
	op.Require(op.browser.agent.Forget(op.ctx))
}

// Use moves the check back to a browser that it had before.
func (op *Session) Use(browser *Browser) { op.browser = browser }

// Cookies returns what the current browser would send to address.
func (op *Session) Cookies(address string) []*http.Cookie {
	cookies, err := op.browser.agent.Cookies(op.ctx, address)
	op.Require(err)
	return cookies
}

// Visit takes the current browser anywhere: a logout, a device page.
func (op *Session) Visit(visit rpclient.Visit) *Response {
	if op.moved != 0 && op.browser.agent == op.env.shared {
		op.env.sharedMoved = true
	}
	landing, err := op.browser.agent.Visit(op.ctx, visit)
	op.Require(err)
	return newResponse(op, landing)
}

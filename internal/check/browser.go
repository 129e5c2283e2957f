package check

import (
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// Browser is a user agent in one user's hands.
//
// A check starts in a browser that it shares with earlier checks, in which the
// first user is usually signed in already. One that needs no session, another
// user, or that ends or changes the session, takes a fresh one.
type Browser struct {
	User target.User

	agent rpclient.UserAgent // nil until it is first used
	// used says that it holds cookies or storage, and inherited that an earlier check left them.
	used, inherited bool
	// stuck says that its last visit broke or ended on a page, and granted that it brought a code or token.
	stuck, granted bool
	// afterTrouble says that it has made a visit since one that was stuck.
	afterTrouble bool
	// spoilt says that later visits may not go as they would in a sound browser.
	spoilt bool
	// lost says so of a page that the agent did not understand. Even this check's next visit starts clean.
	lost bool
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
	op.browser = op.env.browsers.takeSpare(user)
	op.fresh = append(op.fresh, op.browser)
	op.forget(op.browser)
	return op.browser
}

// ClearBrowser empties the current fresh browser, which is cheaper than taking
// another. In the shared browser it is FreshBrowser.
func (op *Session) ClearBrowser() {
	if op.browser == op.shared {
		op.FreshBrowser()
		return
	}
	op.forget(op.browser)
}

func (op *Session) forget(b *Browser) {
	if b.used {
		op.Require(b.agent.Forget(op.ctx))
	}
	*b = Browser{User: b.User, agent: b.agent}
}

// Use moves the check back to a browser that it had before.
func (op *Session) Use(browser *Browser) { op.browser = browser }

// agent returns the current browser's, which it starts or cleans if need be.
func (op *Session) agent() rpclient.UserAgent {
	b := op.browser
	if b.agent == nil {
		agent, err := op.env.driver.NewAgent(op.ctx)
		op.Require(err)
		b.agent = agent
	}
	if b.inherited && b.spoilt && !op.visitedShared || b == op.shared && b.lost {
		op.forget(b)
	}
	return b.agent
}

// Cookies returns what the current browser would send to address.
func (op *Session) Cookies(address string) []*http.Cookie {
	cookies, err := op.agent().Cookies(op.ctx, address)
	op.Require(err)
	return cookies
}

// Visit takes the current browser anywhere: a logout, a device page.
func (op *Session) Visit(visit rpclient.Visit) *Response {
	agent, b := op.agent(), op.browser
	op.visitedShared = op.visitedShared || b == op.shared
	b.afterTrouble = b.afterTrouble || b.stuck
	b.used, b.stuck, b.granted = true, true, false
	login := op.guardLogin(&visit)
	landing, err := agent.Visit(op.ctx, visit)
	refused := login.end(landing, err)
	// A session may expire, or begin in the future, while the provider's clock is ahead.
	b.spoilt = b.spoilt || err != nil || op.env.moved.Load() != 0
	op.requireAnswers()
	op.Require(err)
	op.Require(refused)
	response := newResponse(op, landing)
	b.stuck, b.granted = !response.Returned(), response.Grants()
	if b.stuck && op.mayResume(response) {
		kind := response.Page().Kind
		b.spoilt, b.lost = true, (kind == rpclient.OtherPage || kind == rpclient.SignUpPage) && isAuthorization(visit, op.Provider)
	}
	op.leftOnPage = op.leftOnPage || b.stuck
	return response
}

// mayResume reports a visit that was abandoned halfway, with a cookie by which the
// provider could send later visits back there. An error page usually ends what was begun.
func (op *Session) mayResume(r *Response) bool {
	return (r.Page().Status < http.StatusBadRequest || op.turn.clean || op.env.resumesVisits.Load()) &&
		slices.ContainsFunc(r.Exchanges, func(e *rpclient.Exchange) bool { return e.Header.Get("Set-Cookie") != "" })
}

// isAuthorization tells a visit that should have come back from one that ends on a notice, as a logout may.
func isAuthorization(visit rpclient.Visit, provider *target.Provider) bool {
	return strings.HasPrefix(visit.URL, provider.Endpoint("authorization_endpoint"))
}

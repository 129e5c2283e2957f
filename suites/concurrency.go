package suites

import (
	"net/http"
	"net/url"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	concurrentRounds   = 3
	concurrentRequests = 3 // of each user in a round
)

func concurrencyChecks() []Check {
	return []Check{{
		ID: "concurrency.users-stay-apart", Title: "Requests that overlap each get their own user",
		Rule: Must(Core, "2"), Needs: Needs(Concurrency),
		Sends:    "Requests of two users at the same moment: authorizations with their sessions, code exchanges, and UserInfo.",
		Requires: "Each ID token and each UserInfo answer has the sub that its user gets alone, and each ID token its own nonce.",
		Why:      "A user who happens to sign in at the same moment as another would land in that person's account.",
		Mend:     "Keep the current user in the request, and not in a field or cache that requests share.",
		Run: func(op *Session) {
			users := op.Provider.Config.Users
			op.FreshBrowser()
			people := []*concurrentUser{signInAlone(op)}
			if len(users) > 1 {
				op.FreshBrowserFor(users[1])
				people = append(people, signInAlone(op))
			}
			senders := slices.Repeat(people, concurrentRequests)
			// UserInfo goes first, since a later sign-in may replace these tokens.
			for range concurrentRounds {
				op.Case("at UserInfo", func() { expectOwnUserInfo(op, senders) })
			}
			for range concurrentRounds {
				op.Case("in the code flow", func() { expectOwnIDTokens(op, senders) })
			}
			// One user can show a mix-up with strangers, but not that there is none.
			op.Need(SecondUser)
		},
	}}
}

// concurrentUser is a signed-in user, and what the provider says of them when asked alone.
type concurrentUser struct {
	browser         *Browser
	access, subject string
}

func signInAlone(op *Session) *concurrentUser {
	tokens := op.App().SignIn()
	return &concurrentUser{browser: op.Browser(), access: tokens.Access, subject: tokens.IDToken().Claims.String("sub")}
}

func expectOwnUserInfo(op *Session, senders []*concurrentUser) {
	if !op.Has(UserInfo) {
		return
	}
	requests := make([]rpclient.Request, len(senders))
	for i, sender := range senders {
		requests[i] = rpclient.Request{Method: http.MethodGet, URL: op.Endpoint("userinfo_endpoint")}.With(Bearer(sender.access))
	}
	for i, reply := range op.SendTogether(requests...) {
		if !expectNoCrash(op, reply) || !reply.OK() {
			continue
		}
		got, own := reply.Object().String("sub"), senders[i].subject
		if got != own && !slices.ContainsFunc(senders, func(other *concurrentUser) bool { return other.subject == got }) {
			// A sub that is the same stranger's when asked alone is for userinfo.subject-matches to report.
			own = op.UserInfo(senders[i].access).Object().String("sub")
		}
		That(reply, "member sub", got, Exactly(own))
	}
}

// expectNoCrash only warns, since no text says how much a provider must bear at once.
func expectNoCrash(op *Session, reply *Reply) (sound bool) {
	if reply.Crashed() {
		op.Under(Should(Core, "2"), func() {
			Expect(reply).To(func(r *Reply) []Mismatch { return Unless(false, "the answer", "no crash", r.String()) })
		})
	}
	return !reply.Crashed()
}

func expectOwnIDTokens(op *Session, senders []*concurrentUser) {
	app := op.App()
	nonces := make([]string, len(senders))
	exchanges := make([]rpclient.Request, len(senders))
	for i, code := range codesTogether(op, app, senders) {
		nonces[i], exchanges[i] = code.Sent.Get("nonce"), app.ExchangeRequest(code)
	}
	for i, reply := range op.SendTogether(exchanges...) {
		// A provider may keep only the latest of a user's codes.
		if !expectNoCrash(op, reply) || !reply.Grants() {
			continue
		}
		token := reply.Tokens().IDToken()
		Expect(token).To(HaveClaim("sub", Exactly(senders[i].subject)))
		if nonce := token.Claims.String("nonce"); nonce != nonces[i] && slices.Contains(nonces, nonce) {
			Expect(token).To(HaveClaim("nonce", Exactly(nonces[i])))
		}
	}
}

// codesTogether sends the authorization requests with each browser's cookies, as a browser
// can make only one visit at a time. Where that brings no code at once, the browser goes itself.
func codesTogether(op *Session, app *App, senders []*concurrentUser) []*Response {
	endpoint := op.Endpoint("authorization_endpoint")
	codes := make([]*Response, len(senders))
	requests := make([]rpclient.Request, len(senders))
	for i, sender := range senders {
		op.Use(sender.browser)
		verifier := NewVerifier()
		request := app.RequestWithCookies(verifier, op.Cookies(endpoint))
		requests[i], codes[i] = request, &Response{Sent: request.Params, Verifier: verifier, Params: url.Values{}}
	}
	for i, reply := range op.SendTogether(requests...) {
		if next := reply.Redirect(); expectNoCrash(op, reply) && next != nil && next.Query().Has("code") {
			codes[i].Params = next.Query()
			continue
		}
		op.Use(senders[i].browser)
		codes[i] = app.Code()
	}
	return codes
}

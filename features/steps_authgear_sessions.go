package features

import (
	"net/url"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	sessionTokenEndpoint = "authgear_session_token_endpoint"
	resolveEndpoint      = "authgear_resolve_endpoint"
	browserCookies       = "the browser's cookies"
)

// appSessionToken is the one in the latest answer of the session token endpoint.
type appSessionToken string

func authgearSessionTopic() topic {
	sessionTokens := needing(Endpoint(sessionTokenEndpoint))
	return topic{
		title: "Authgear: app session tokens and the resolver",
		steps: []step{
			{
				phrase:  `the app trades {the refresh token|an unknown token} for an app session token`,
				declare: sessionTokens, plan: usingToken, run: tradeForSessionToken,
			},
			{phrase: `the app gets no app session token`, run: expectNoSessionToken},
			{phrase: `the app opens a new browser with the app session token`, run: openWithSessionToken},
			{
				phrase: `the app has handed its session to a new browser`, doc: "Set-up: the trade and the opening, which must succeed.",
				declare: sessionTokens, plan: holdingRefreshToken, run: handSessionOver,
			},
			{
				phrase: `the reverse proxy resolves a request with {no credentials|the access token|an unknown token|` +
					browserCookies + `|` + browserCookies + ` and an unknown token}`,
				declare: needing(Endpoint(resolveEndpoint)), run: resolveRequest,
			},
			{
				phrase: `the answer has no body`,
				run: func(w *world) {
					That(w.lastReply(), "the length of the body", len(w.lastReply().Body), Exactly(0))
				},
			},
		},
	}
}

func tradeForSessionToken(w *world, name string) {
	trade := func() *Reply {
		return w.op.Post(w.op.Endpoint(sessionTokenEndpoint), rpclient.JSONBody(Object{"refresh_token": w.namedToken(name).raw}))
	}
	var reply *Reply
	if w.change != "" {
		reply = Soon(w.change, trade, giveNoSessionToken)
	} else {
		reply = trade()
	}
	*stateOf[appSessionToken](w) = appSessionToken(reply.JSON.Object("result").String("session_token"))
	w.answered(reply, control{})
}

func giveNoSessionToken(r *Reply) []Mismatch {
	return Unless(r.JSON.Object("result").String("session_token") == "", "the answer", "no app session token", "one")
}

func expectNoSessionToken(w *world) {
	if reply := w.lastReply(); Expect(reply).To(giveNoSessionToken) && reply.Crashed() {
		Expect(reply).To(BeRefusal())
	}
}

// openWithSessionToken sends just the parameters that Authgear's example has.
func openWithSessionToken(w *world) {
	token := string(*stateOf[appSessionToken](w))
	if token == "" {
		w.tooEarly("an app session token", "the app trades the refresh token for an app session token")
	}
	w.op.FreshBrowserFor(w.op.User())
	w.authorized(w.app.Authorize(
		Set("response_type", "none"), Set("prompt", "none"), WithoutPKCE, Remove("scope", "state", "nonce"),
		hintURL(url.Values{"type": {"session_token"}, "session_token": {token}}),
	))
}

func handSessionOver(w *world) {
	if tradeForSessionToken(w, "the "+refreshToken); *stateOf[appSessionToken](w) == "" {
		w.op.Abort("a request for an app session token gave none, but %s", w.reply)
	}
	if openWithSessionToken(w); !w.response.Succeeded() {
		w.op.Abort("a new browser with the app session token came to %s", w.response)
	}
}

func resolveRequest(w *world, credentials string) {
	var edits []Edit
	if rest, withCookies := strings.CutPrefix(credentials, browserCookies); withCookies {
		// The resolver may have a host of its own, which only the proxy calls.
		var pairs []string
		for _, cookie := range w.op.Cookies(w.op.Issuer()) {
			pairs = append(pairs, cookie.Name+"="+cookie.Value)
		}
		edits, credentials = append(edits, Header("Cookie", strings.Join(pairs, "; "))), strings.TrimPrefix(rest, " and ")
	}
	if strings.HasSuffix(credentials, "token") {
		edits = append(edits, Bearer(w.namedToken(credentials).raw))
	}
	w.answered(w.op.Get(w.op.Endpoint(resolveEndpoint), edits...), control{})
}

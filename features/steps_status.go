package features

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

const (
	heldTokens = `the access token|the refresh token|the previous access token|the previous refresh token|` +
		`the original access token|the original refresh token`
	anyToken = `{` + heldTokens + `|the ID token|an unknown token|a forged access token|a forged refresh token}`
)

func statusTopic() topic {
	return topic{
		title: "Using, introspecting and revoking tokens",
		needs: map[string]Need{"userinfo": UserInfo, "introspection": Introspection, "revocation": Revocation},
		steps: []step{
			{
				phrase: `the app asks UserInfo with ` + anyToken, doc: "A forged token is the real one with another signature.",
				changeable: true, declare: needing(userInfoAnswers), plan: usingToken, run: askUserInfo,
			},
			{
				phrase: `the app introspects ` + anyToken, doc: "The target's resource server or a confidential app stands in for one that may not.",
				changeable: true, declare: needing(Introspection), plan: introspecting, run: introspect,
			},
			{phrase: `the app revokes ` + anyToken, changeable: true, declare: needing(Revocation), plan: usingToken, run: revoke},
			{
				phrase: `the app has revoked {the access token|the refresh token}`, doc: "Set-up: the provider must accept the request.",
				declare: needing(Revocation), plan: usingToken, run: haveRevoked,
			},
			{
				phrase: `{` + heldTokens + `} {works|no longer works}`,
				doc: "An access token is tried at UserInfo, and a refresh token by refreshing.\n" +
					"A revocation or a logout gets a few seconds to take effect, and a replaced refresh token a minute.",
				plan: tryingToken, run: tryToken,
			},
			{
				phrase:  `introspection calls ` + anyToken + ` {active|inactive}`,
				declare: needing(Introspection), plan: introspecting, run: expectActivity,
			},
			{
				phrase: `the other issuer calls {the access token|the refresh token} inactive`, plan: askingOtherIssuer, run: expectInactiveElsewhere,
				doc: "The target's other_issuer, which has to know the app by the same credentials.",
			},
		},
	}
}

func usingToken(p *plan, arguments []string) {
	if strings.HasSuffix(arguments[0], refreshToken) {
		holdingRefreshToken(p, nil)
	}
}

func tryingToken(p *plan, arguments []string) {
	switch name := arguments[0]; {
	case strings.HasSuffix(name, accessToken):
		p.need(userInfoAnswers)
	case name != "the "+refreshToken && arguments[1] != "works" && p.redeems:
		outwaitingGrace(p, nil)
	default:
		refreshing(p, nil)
	}
}

func introspecting(p *plan, arguments []string) {
	usingToken(p, arguments)
	p.need(p.app.need(IntrospectionFor))
}

// namedToken returns a token by one of the names in anyToken.
func (w *world) namedToken(name string) issuedToken {
	if kind, previous := strings.CutPrefix(name, "the previous "); previous {
		if w.previous[kind].raw == "" {
			w.tooEarly("a "+kind+" that a newer one has replaced", "the app refreshes")
		}
		return w.previous[kind]
	}
	if kind, original := strings.CutPrefix(name, "the original "); original {
		w.token(kind)
		return w.original[kind]
	}
	if kind, forged := strings.CutPrefix(name, "a forged "); forged {
		token := w.token(kind)
		token.raw = forge(token.raw)
		return token
	}
	if name == "an unknown token" {
		return issuedToken{raw: Random(), holder: w.honestApp}
	}
	return w.token(strings.TrimPrefix(name, "the "))
}

// forge changes a character near the end, where a JWT has its signature. The very
// last one may carry only padding bits.
func forge(token string) string {
	const fromEnd = 10
	at := max(len(token)-fromEnd, 0)
	other := "A"
	if token[at] == 'A' {
		other = "B"
	}
	return token[:at] + other + token[at+1:]
}

func (w *world) userInfoControl() control {
	return control{"UserInfo", func() { w.op.UserInfo(w.op.App().SignIn().Access).Object() }}
}

func askUserInfo(w *world, name string) {
	w.userInfoAnswered(w.op.UserInfo(w.namedToken(name).raw, w.edits()...))
}

func (w *world) userInfoAnswered(reply *Reply) {
	w.answered(reply, w.userInfoControl())
	w.proven["UserInfo"] = w.proven["UserInfo"] || reply.OK()
}

// revocation is the latest one that a step asked for.
type revocation struct {
	token string
	edits []Edit
}

func revoke(w *world, name string) {
	honest, sent := w.honestApp, revocation{w.namedToken(name).raw, w.edits()}
	reply := w.app.Revoke(sent.token, sent.edits...)
	w.answered(reply, control{"revocation by " + honest.ID, func() {
		if reply := honest.Revoke(Random()); !reply.OK() {
			w.op.Skip(BlockedBy("revocation.invalid-token-is-no-error", "Revoking an unknown token gets %s.", reply))
		}
	}})
	if reply.OK() {
		w.change, *stateOf[revocation](w) = "The revocation", sent
	}
}

func haveRevoked(w *world, name string) {
	if revoke(w, name); !w.reply.OK() {
		owner := "revocation." + strings.ReplaceAll(strings.TrimPrefix(name, "the "), " ", "-") + "-stops-working"
		w.op.Skip(BlockedBy(owner, "Revoking %s gets %s.", name, w.reply))
	}
}

func tryToken(w *world, name, verdict string) {
	refreshes := strings.HasSuffix(name, refreshToken)
	switch {
	case verdict != "works":
		if w.tryEndedToken(w.namedToken(name), refreshes); !refreshes && w.reply.Redirect() != nil {
			w.op.Skip(BlockedBy("bearer.challenge-present", "UserInfo answers the token with a redirect."))
		}
		expectRefusal(w)
	case !w.justGotToken():
	case refreshes:
		w.refresh(w.namedToken(name))
		Expect(w.reply).To(IssueTokens())
	default:
		askUserInfo(w, name)
		Expect(w.reply).To(BeOK())
	}
}

// tryEndedToken gives whatever ended a token its time to take effect.
func (w *world) tryEndedToken(token issuedToken, refreshes bool) {
	latest, revoked := w.issued[refreshToken], stateOf[revocation](w)
	switch {
	case !refreshes && w.change != "":
		w.userInfoAnswered(w.op.UserInfoSoon(w.change, token.raw))
	case !refreshes:
		w.userInfoAnswered(w.op.UserInfo(token.raw))
	case revoked.token == token.raw:
		w.answered(w.app.RefreshOnceRevoked(func() string {
			if revoked.token == "" {
				token.raw = token.holder.SignInForRefresh().Refresh
				token.holder.Revoke(token.raw, revoked.edits...)
			}
			revoked.token = ""
			return token.raw
		}), refreshControl(token.holder))
	case w.change != "":
		w.answered(w.app.RefreshSoon(w.change, token.raw), refreshControl(token.holder))
	case latest.refreshed && latest.raw != token.raw && w.plan.check.Waits > 0:
		w.reuseAfterGrace(token)
	default:
		w.refresh(token)
	}
}

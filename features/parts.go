package features

import (
	"net/http"
	"strconv"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// parts are the things whose members a step can judge.
const parts = `{answer|answer's header|callback|discovery document|UserInfo answer|signing key|` +
	`ID token|access token|refresh token|logout token|ID token's header|access token's header|logout token's header}`

// part is one of parts, as it is now.
type part struct {
	name    string
	members Object
	source  Observed
	// textual parts, such as a query, have no JSON types.
	textual bool
	header  http.Header
	// wording, if set, judges the words of a refusal that was due.
	wording func(judge func())
}

func (w *world) part(name string) part {
	p := part{name: name}
	switch kind, header := strings.CutSuffix(name, "'s header"); kind {
	case "answer":
		w.examine()
		reply := w.lastReply()
		if p.source, p.members = reply, reply.JSON; header {
			p.header, p.textual = reply.Header, true
		}
		if w.attempt.reply == reply && w.attempt.refused {
			p.wording = func(judge func()) { w.op.As(Worded, judge) }
		}
	case "callback":
		w.examine()
		p.source, p.members, p.textual = w.lastVisit(), parameters(w.lastVisit()), true
	case "discovery document":
		reply := w.op.FetchDiscovery()
		p.source, p.members = reply, reply.Object()
	case "UserInfo answer":
		w.justGotToken()
		reply := w.op.UserInfo(w.token(accessToken).raw)
		p.source, p.members = reply, reply.Object()
	case "signing key":
		token := w.jwt(idToken)
		key, err := token.Verify(w.op.PublishedKeys(), "")
		w.op.Require(err)
		p.source, p.members = token, key
	default:
		w.justGotToken()
		token := w.jwt(kind)
		if p.source, p.members = token, token.Claims; header {
			p.members = token.Header
		}
	}
	return p
}

// readingPart is the plan of a step whose first argument is one of parts.
func readingPart(p *plan, arguments []string) {
	switch kind := strings.TrimSuffix(arguments[0], "'s header"); kind {
	case "UserInfo answer":
		p.need(userInfoReadable)
	case idToken, "signing key":
		p.need(idTokenReadable)
	case accessToken:
		p.need(jwtAccessTokens)
	case refreshToken:
		holdingRefreshToken(p, nil)
		p.need(jwtRefreshTokens)
	}
}

var (
	jwtAccessTokens  = issuesJWT(accessToken, func(app *App) string { return app.SignIn().Access })
	jwtRefreshTokens = AllOf(RefreshTokenFor(MainClient), issuesJWT(refreshToken, func(app *App) string { return app.SignInForRefresh().Refresh }))

	// jwtPromises are the scenarios that report an opaque token, by profile and kind.
	jwtPromises = map[string]string{
		"authpi " + accessToken: "authpi.tokens-are-jwts", "authpi " + refreshToken: "authpi.tokens-are-jwts",
		"authrim " + accessToken: "authrim.access-token-is-jwt", "authorizer " + accessToken: "authorizer.tokens-verifiable",
	}
)

func issuesJWT(kind string, obtain func(*App) string) Need {
	return Probe("scenarios: the "+kind+" is a JWT", func(op *Session) *Lack {
		const reason = "The provider's %ss are not JWTs, so their claims cannot be read."
		if _, err := rpclient.ParseJWT(obtain(op.App())); err == nil {
			return nil
		}
		if promise := jwtPromises[op.Provider.Config.Profile+" "+kind]; promise != "" {
			return BlockedBy(promise, reason, kind)
		}
		return NotOffered(reason, kind)
	})
}

// member finds a member by its name or, failing that, by a path such as
// address.country or organizations.0.id.
func (p part) member(name string) any {
	if p.header != nil {
		return HeaderValue(p.header, name)
	}
	return memberAt(map[string]any(p.members), name)
}

func memberAt(value any, path string) any {
	first, rest, deeper := strings.Cut(path, ".")
	var inner any
	switch value := value.(type) {
	case map[string]any:
		if Object(value).Has(path) || !deeper {
			return Member(value, path)
		}
		inner = value[first]
	case []any:
		at, err := strconv.Atoi(first)
		if err != nil || at < 0 || at >= len(value) {
			return Member(nil, path)
		}
		if inner = value[at]; !deeper {
			return inner
		}
	default:
		return Member(nil, path)
	}
	return memberAt(inner, rest)
}

// expect judges a member.
func (p part) expect(name string, condition Condition) {
	judge := func() { That(p.source, name+" in the "+p.name, p.member(name), condition) }
	if p.wording == nil {
		judge()
	} else {
		p.wording(judge)
	}
}

package server_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	. "github.com/onsi/gomega"
	"pgregory.net/rapid"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// tick divides no lifetime, so the time that the test itself takes decides nothing.
// In lifeSteps the clock stays within a day, the shortest life of a refresh token.
const (
	tick      = 7 * time.Minute
	lifeSteps = 30
)

var lifeScopes = oauth.List{oauth.ScopeOpenID, "email", "phone", oauth.ScopeOffline}

// modelGrant is what a user allowed, as the test remembers it.
type modelGrant struct {
	client, org string
	scope       oauth.List
	ended       bool
}

// credential is a code, a refresh token or an access token.
type credential struct {
	*modelGrant
	text    string
	covers  oauth.List
	expires time.Duration
	spent   bool
}

// life does random things to a provider, and predicts each answer.
type life struct {
	*rig
	drawn *rapid.T
	// neighbour is another issuer with the same clients and users.
	neighbour                *rig
	now                      time.Duration
	suspended                map[string]bool
	codes, refreshes, access []*credential
}

func TestGrantLifeCycle(t *testing.T) {
	for _, name := range dialect.Names() {
		t.Run(name, func(t *testing.T) {
			holds(t, func(drawn *rapid.T) {
				l := &life{
					rig: start(t, name, fastKeys, issuedAs("http://op.invalid/one")), drawn: drawn, suspended: map[string]bool{},
					neighbour: start(t, name, fastKeys, issuedAs("http://op.invalid/two")),
				}
				l.WithT, l.neighbour.jar = NewWithT(drawn), l.jar
				steps := []func(){l.redeem, l.renew, l.renew, l.grant, l.use, l.revoke, l.moveClock, l.changeMembership}
				l.grant()
				for range lifeSteps {
					steps[rapid.IntRange(0, len(steps)-1).Draw(drawn, "step")]()
				}
				for _, token := range l.access {
					l.check(token)
				}
			})
		})
	}
}

func (l *life) someScope(label string) oauth.List {
	return lifeScopes.Keep(func(word string) bool { return word == oauth.ScopeOpenID || rapid.Bool().Draw(l.drawn, label+" "+word) })
}

// pick favours the latest, which is the likeliest to work. It returns nil if there is none.
func (l *life) pick(among []*credential) *credential {
	if len(among) == 0 {
		return nil
	}
	return among[len(among)-1-rapid.IntRange(0, len(among)-1).Draw(l.drawn, "age")]
}

// sender is mostly the client that owns the credential.
func (l *life) sender(c *credential) string {
	return rapid.SampledFrom([]string{c.client, c.client, c.client, "web2"}).Draw(l.drawn, "sender")
}

func (l *life) grant() {
	asked := l.someScope("ask")
	grant := &modelGrant{
		client: rapid.SampledFrom([]string{"web", "spa"}).Draw(l.drawn, "client"),
		scope:  asked.Keep(oauth.List(l.Settings().Scopes.Supported).Has),
	}
	if l.Settings().Claims.Organizations {
		grant.org = rapid.SampledFrom([]string{"", "org_acme", "org_globex"}).Draw(l.drawn, "org")
	}
	code := l.code(with{"client_id": grant.client, "scope": asked.String(), "org": grant.org})
	l.codes = append(l.codes, &credential{modelGrant: grant, text: code, expires: l.now + l.Settings().Lifetimes.Code.Std()})
}

func (l *life) redeem() {
	code := l.pick(l.codes)
	sender := l.sender(code)
	l.Expect(l.neighbour.exchange(code.text, as(sender)).outcome()).To(Equal("invalid_grant"), "a code at another issuer")

	got := l.exchange(code.text, as(sender), with{"scope": lifeScopes.String(), "org": "org_initech"})

	entitled := sender == code.client && !l.suspended[code.org]
	if l.expect(got, entitled && !code.spent && !code.ended && l.now < code.expires) {
		code.spent = true
		l.keep(got.json, code.modelGrant, code.scope)
	} else if entitled && code.spent {
		code.ended = true
	}
}

func (l *life) renew() {
	token := l.pick(l.refreshes)
	if token == nil {
		l.redeem()
		return
	}
	sender, scope, changes := l.sender(token), token.scope, with{"org": "org_initech"}
	if rapid.Bool().Draw(l.drawn, "names a scope") {
		scope = l.someScope("refresh")
		changes["scope"] = scope.String()
	}
	tokens := oauth.Object{"refresh_token": token.text}
	l.Expect(l.neighbour.refresh(tokens, as(sender)).outcome()).To(Equal("invalid_grant"), "a refresh token at another issuer")

	got := l.refresh(tokens, as(sender), changes)

	entitled := sender == token.client && !l.suspended[token.org] && token.scope.Covers(scope)
	if l.expect(got, entitled && !token.spent && !token.ended) {
		token.spent = true
		l.keep(got.json, token.modelGrant, scope)
	} else if entitled && token.spent {
		token.ended = true
	}
}

func (l *life) expect(got reply, tokens bool) bool {
	l.Expect(got.json.Has("access_token")).To(Equal(tokens), got.body)
	return tokens
}

func (l *life) keep(response oauth.Object, grant *modelGrant, scope oauth.List) {
	if response.Has("scope") {
		l.Expect(oauth.ParseList(response.Text("scope"))).To(ConsistOf(scope))
	}
	if response.Has("refresh_token") {
		l.refreshes = append(l.refreshes, &credential{modelGrant: grant, text: response.Text("refresh_token")})
	}
	token := &credential{modelGrant: grant, text: response.Text("access_token"), covers: scope, expires: l.now + l.Settings().Lifetimes.AccessToken.Std()}
	l.access = append(l.access, token)
	if l.Settings().Token.Format != dialect.FormatJWT {
		return
	}
	claims := l.claims(token.text)
	l.Expect(oauth.ParseList(claims.Text("scope"))).To(ConsistOf(scope))
	if l.Settings().Claims.Organizations {
		l.Expect(l.organizations(claims)).To(ConsistOf(l.visibleTo(grant)))
	}
}

func (l *life) visibleTo(grant *modelGrant) oauth.List {
	return oauth.List{"org_acme", "org_globex"}.Keep(func(org string) bool { return !l.suspended[org] && (grant.org == "" || grant.org == org) })
}

func (l *life) use() {
	if token := l.pick(l.access); token != nil {
		l.check(token)
	}
}

func (l *life) check(token *credential) {
	tokens := oauth.Object{"access_token": token.text}
	l.Expect(l.neighbour.userInfo(tokens).status).To(Equal(http.StatusUnauthorized), "an access token at another issuer")

	got := l.userInfo(tokens)

	works := !token.spent && !token.ended && l.now < token.expires
	l.Expect(got.status == http.StatusOK).To(Equal(works), "UserInfo answered %d %s", got.status, got.body)
	l.Expect(got.json["email"] != nil).To(Equal(works && token.covers.Has("email")), got.body)
	l.Expect(got.json["phone_number"] != nil).To(Equal(works && token.covers.Has("phone")), got.body)
	if works && l.Settings().Claims.Organizations {
		l.Expect(l.organizations(got.json)).To(ConsistOf(l.visibleTo(token.modelGrant)))
	}
}

func (l *life) revoke() {
	token := l.pick(slices.Concat(l.access, l.refreshes))
	if token == nil || l.paths.Revocation == "" {
		return
	}
	sender := l.sender(token)
	if rapid.IntRange(0, 2).Draw(l.drawn, "where") == 2 {
		l.neighbour.post(l.paths.Revocation, as(sender), with{"token": token.text})
		return
	}
	l.post(l.paths.Revocation, as(sender), with{"token": token.text})
	if sender == token.client {
		token.spent = true
		token.ended = token.ended || slices.Contains(l.refreshes, token)
	}
}

func (l *life) moveClock() {
	by := tick * rapid.SampledFrom([]time.Duration{1, -1, 5, -5}).Draw(l.drawn, "ticks")
	l.now += by
	l.Clock.Advance(by)
}

func (l *life) changeMembership() {
	org := rapid.SampledFrom([]string{"org_acme", "org_globex"}).Draw(l.drawn, "membership")
	status := directory.Active
	if l.suspended[org] = !l.suspended[org]; l.suspended[org] {
		status = directory.Suspended
	}
	l.Expect(l.SetMembership("alice", org, status)).To(Succeed())
}

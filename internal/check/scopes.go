package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// enoughScopes ends the search among the scopes that no standard defines.
const enoughScopes = 3

var claimScopes = []string{"email", "profile", "phone", "address"}

// UsableScopes needs App.UsableScopes to find at least n for a client.
func UsableScopes(want target.Want, n int) Need {
	return AllOf(SignInWorksFor(want), Need{Test: func(op *Session) *Lack {
		app := op.AppFor(want)
		usable := app.UsableScopes()
		if len(usable) >= n {
			return nil
		}
		return NotConfigured(
			fmt.Sprintf("Beside openid, %s gets %d of the scopes that opvet knows of, and the check needs %d.", app.Description(), len(usable), n),
			"Allow the client more scopes. If discovery omits them, list them in metadata.scopes_supported in the target file.")
	}})
}

// UsableScopes returns scopes that a sign-in may ask for or leave out, and is granted:
// all such of email, profile, phone and address, whatever discovery lists, and then
// listed ones until there are three. Those that the client gets unasked come last,
// since they can never be dropped. The first call signs in with the client.
func (a *App) UsableScopes() []string {
	return slices.Clone(Remember(a.op, "usable scopes of "+a.Label(), func() []string {
		defer a.op.visitInSharedBrowser()()
		app := a.plain()
		unasked := app.GrantedScopes(app.SignIn(), "openid")
		var optional, fixed []string
		keep := func(granted []string) {
			for _, scope := range granted {
				switch {
				case slices.Contains(a.op.Provider.Config.Scopes, scope): // sent with every request
				case slices.Contains(unasked, scope):
					fixed = append(fixed, scope)
				default:
					optional = append(optional, scope)
				}
			}
		}
		keep(app.grantedOf(claimScopes))
		for _, scope := range a.op.ListedAPIScopes() {
			if len(optional) < enoughScopes {
				keep(app.grantedOf([]string{scope}))
			}
		}
		return append(optional, fixed...)
	}))
}

// grantedOf asks for the scopes together and, if that is refused, one by one.
func (a *App) grantedOf(scopes []string) (granted []string) {
	var got []string
	refusal := a.op.Attempt(func() {
		tokens := a.SignIn(Scope("openid " + strings.Join(scopes, " ")))
		got = a.GrantedScopes(tokens, tokens.Response.Sent.Get("scope"))
		if !tokens.Reply.JSON.Has("scope") && !a.TokenFacts(tokens.Access).Has("scope") {
			got = a.op.scopesBorneOut(got, tokens.Access)
		}
	})
	for _, scope := range scopes {
		if slices.Contains(got, scope) || refusal != nil && len(scopes) > 1 && a.grantedOf([]string{scope}) != nil {
			granted = append(granted, scope)
		}
	}
	return granted
}

// scopesBorneOut doubts a provider that names no scope: some drop an unknown one without a word.
func (op *Session) scopesBorneOut(scopes []string, accessToken string) []string {
	var claims Object
	if op.Has(UserInfo) {
		claims = op.UserInfo(accessToken).JSON
	}
	return slices.DeleteFunc(scopes, func(scope string) bool {
		return !op.Provider.Lists("scopes_supported", scope) && !claims.Has(ClaimOfScope(scope))
	})
}

// ClaimOfScope is a claim that UserInfo gives only for a standard scope, or "" for any other.
func ClaimOfScope(scope string) string {
	return map[string]string{"email": "email", "profile": "name", "phone": "phone_number", "address": "address"}[scope]
}

// ListedAPIScopes returns the first few in scopes_supported that OpenID Connect does not define.
func (op *Session) ListedAPIScopes() []string {
	scopes := slices.DeleteFunc(slices.Clone(op.Provider.Offered("scopes_supported")), func(scope string) bool {
		return scope == "" || scope == "openid" || scope == "offline_access" || slices.Contains(claimScopes, scope)
	})
	return scopes[:min(len(scopes), maxScopeTrials)]
}

// TokenFacts is what an API would learn of the app's access token: its claims and, if
// they do not name the scope, its introspection. It is nil when neither is to be had.
func (a *App) TokenFacts(accessToken string) Object {
	var claims Object
	if parsed, err := rpclient.ParseJWT(accessToken); err == nil {
		claims = parsed.Claims
	}
	if claims.Has("scope") || !a.op.Has(Introspection) {
		return claims
	}
	for _, caller := range a.introspectionCallers() {
		if reply := caller.Introspect(accessToken); reply.JSON.Bool("active") {
			return reply.JSON.With(claims)
		}
	}
	return claims
}

// GrantedScopes is an access token's scope by the best evidence: the token itself,
// and then the response.
func (a *App) GrantedScopes(tokens *Tokens, requested string) []string {
	if facts := a.TokenFacts(tokens.Access); facts.Has("scope") {
		return ScopeWords(facts.Strings("scope")...)
	}
	return tokens.ReportedScopes(requested)
}

// ReportedScopes is the scope in the token response, whose silence means the requested one.
func (t *Tokens) ReportedScopes(requested string) []string {
	if t.Reply.JSON["scope"] == nil {
		return ScopeWords(requested)
	}
	return ScopeWords(t.Reply.JSON.Strings("scope")...)
}

// ScopeWords splits scopes. It leaves out offline_access, which is about the refresh
// token, so that providers differ on whether an access token has it.
func ScopeWords(scopes ...string) []string {
	words := strings.Fields(strings.Join(scopes, " "))
	return slices.DeleteFunc(words, func(word string) bool { return word == "offline_access" })
}

package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

func tokenUnknownScope() string { return "unknown-" + strings.ToLower(Random()) }

// tokenUngrantedScope is a scope that the tokens lack: one of the usable ones if possible.
func tokenUngrantedScope(usable, granted []string) string {
	if at := slices.IndexFunc(usable, func(scope string) bool { return !slices.Contains(granted, scope) }); at >= 0 {
		return usable[at]
	}
	return tokenUnknownScope()
}

func tokenScopeWithout(scope string) Condition {
	return Where("a scope without "+scope, func(words []string) bool { return !slices.Contains(words, scope) })
}

// tokenHidden is the lack of any sight of a token's scope or audience.
func tokenHidden(op *Session, what string) *Lack {
	if !op.Has(Introspection) {
		return NotOffered("The access token does not show its %s, and the provider has no introspection_endpoint.", what)
	}
	return NotConfigured("Neither the access token nor introspection shows a token's "+what+".",
		"Add a client to which introspection shows it to the target file, with resource_server: true.")
}

// tokenExpectTrueScope judges what the response says of the scope. control is a token
// with some scope, which shows whether a token that names none really has none.
func tokenExpectTrueScope(op *Session, app *App, tokens, control *Tokens, requested string) {
	facts := app.TokenFacts(tokens.Access)
	switch {
	case facts.Has("scope"), facts != nil && app.TokenFacts(control.Access).Has("scope"):
		tokenExpectReportedScope(tokens, requested, ScopeWords(facts.Strings("scope")...))
	case tokens.Reply.JSON.Has("scope"):
		Expect(tokens.Reply).To(HaveMember("scope", Present))
	default:
		// A provider may grant any scope as it is asked for, and then need not name it.
		op.Skip(tokenHidden(op, "scope"))
	}
}

func tokenExpectReportedScope(tokens *Tokens, requested string, actual []string) {
	subject := "member scope"
	if !tokens.Reply.JSON.Has("scope") {
		subject = "the requested scope, which an absent scope member stands for"
	}
	That(tokens.Reply, subject, strings.Join(tokens.ReportedScopes(requested), " "), SameWords(strings.Join(actual, " ")))
}

// tokenExpectNoNewClaim judges a token's scope by its effect, for one that does not show
// it. before is what UserInfo gave a token without the scope.
func tokenExpectNoNewClaim(op *Session, before Object, accessToken, scope string) {
	claim := ClaimOfScope(scope)
	if claim == "" || before == nil || before.Has(claim) {
		return
	}
	if reply := op.UserInfo(accessToken); reply.OK() {
		That(reply, "UserInfo's claim "+claim+", which needs the scope "+scope, Member(reply.JSON, claim), Optional(Exactly(nil)))
	}
}

package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// tokenGrant is one way in which an app gets tokens from the token endpoint.
type tokenGrant struct {
	name string
	app  *App
	// obtain gets a new code or refresh token, and returns what redeems it.
	obtain func() tokenRedeemer
}

// tokenRedeemer sends a sound token request with any app's credentials.
type tokenRedeemer func(as *App, edits ...Edit) *Reply

// request sends a new token request as the grant's own app.
func (g tokenGrant) request(edits ...Edit) *Reply { return g.obtain()(g.app, edits...) }

func codeGrant(app *App) tokenGrant {
	return tokenGrant{"authorization_code", app, func() tokenRedeemer {
		code := app.Code()
		return func(as *App, edits ...Edit) *Reply { return as.Exchange(code, edits...) }
	}}
}

func refreshGrant(app *App) tokenGrant {
	return tokenGrant{"refresh_token", app, func() tokenRedeemer {
		token := app.SignInForRefresh().Refresh
		return func(as *App, edits ...Edit) *Reply { return as.Refresh(token, edits...) }
	}}
}

// machineGrant names the scope and API of the target file, since many providers have no default.
func machineGrant(app *App) tokenGrant {
	var usual []Edit
	for _, name := range []string{"scope", "audience"} {
		if value := app.Metadata.String(name); value != "" {
			usual = append(usual, Set(name, value))
		}
	}
	return tokenGrant{"client_credentials", app, func() tokenRedeemer {
		return func(as *App, edits ...Edit) *Reply { return as.ClientCredentials(slices.Concat(usual, edits)...) }
	}}
}

// eachTokenGrant runs a case for each grant that the client, or the machine
// client, can use. A grant that does not work at all has a check of its own.
func eachTokenGrant(op *Session, want target.Want, run func(grant tokenGrant)) {
	try := func(grant tokenGrant) { op.Case("grant_type="+grant.name, func() { run(grant) }) }
	app := op.AppFor(want)
	try(codeGrant(app))
	if op.Has(refreshWorksFor(want)) {
		try(refreshGrant(app))
	}
	if op.Has(clientCredentialsWorks) {
		try(machineGrant(op.AppFor(MachineClient)))
	}
}

// eachUserClient runs a case for the main client, and for a public one if that is another.
func eachUserClient(op *Session, run func(app *App)) {
	run(op.App())
	if op.Has(publicClientWorks) && op.AppFor(PublicClient).ID != op.App().ID {
		op.Case("a public client", func() { run(op.AppFor(PublicClient)) })
	}
}

// eachRivalClient runs a case for each kind of client that might come by the main client's grant.
func eachRivalClient(op *Session, run func(rival *App, want target.Want)) {
	second := op.OtherApp()
	want := target.Want{Name: "a second client with a redirect URI", Fits: func(c rpclient.Client) bool { return c.ID == second.ID }}
	op.Case("a second client", func() { run(second, want) })
	if !op.Has(publicClientWorks) {
		return
	}
	if public := op.AppFor(PublicClient); public.ID != op.App().ID && public.ID != second.ID {
		op.Case("a public client", func() { run(public, PublicClient) })
	}
}

// tokenTrait needs a behaviour that the standards leave to the provider, and asks once.
func tokenTrait(otherwise string, has func(op *Session) bool) Need {
	return Need{Test: func(op *Session) *Lack {
		if Remember(op, otherwise, func() bool { return has(op) }) {
			return nil
		}
		return NotOffered("%s", otherwise)
	}}
}

// tokenFacts is what an API would learn of an access token: its claims or, if
// they do not name the scope, its introspection. It is nil when neither is to be had.
func tokenFacts(op *Session, app *App, accessToken string) Object {
	var claims Object
	if parsed, err := rpclient.ParseJWT(accessToken); err == nil {
		claims = parsed.Claims
	}
	if !claims.Has("scope") && op.Has(Introspection) {
		if reply := app.Introspect(accessToken); reply.JSON.Bool("active") {
			return reply.JSON.With(claims)
		}
	}
	return claims
}

// tokenScopeWords leaves out offline_access, which is about the refresh token,
// so that providers differ on whether an access token has it.
func tokenScopeWords(scope ...string) []string {
	words := strings.Fields(strings.Join(scope, " "))
	return slices.DeleteFunc(words, func(word string) bool { return word == "offline_access" })
}

// tokenScope is an access token's scope by the best evidence: the token itself,
// then the response, whose silence means that it is as requested.
func tokenScope(op *Session, app *App, tokens *Tokens, requested string) []string {
	if facts := tokenFacts(op, app, tokens.Access); facts.Has("scope") {
		return tokenScopeWords(facts.Strings("scope")...)
	}
	return tokenReportedScope(tokens, requested)
}

func tokenReportedScope(tokens *Tokens, requested string) []string {
	if tokens.Reply.JSON["scope"] == nil {
		return tokenScopeWords(requested)
	}
	return tokenScopeWords(tokens.Reply.JSON.Strings("scope")...)
}

// tokenAltered changes one character, in the middle, where no encoding has spare bits.
func tokenAltered(value string) string {
	at, other := len(value)/2, "a"
	if strings.EqualFold(value[at:at+1], other) {
		other = "b"
	}
	return value[:at] + other + value[at+1:]
}

// tokenUngrantedScope is a scope that the tokens lack: a real one if possible.
func tokenUngrantedScope(op *Session, granted []string) string {
	ungranted := slices.DeleteFunc(refreshStandardScopes(op), func(scope string) bool { return slices.Contains(granted, scope) })
	return append(ungranted, tokenUnknownScope())[0]
}

func tokenUnknownScope() string { return "unknown-" + strings.ToLower(Random()) }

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

func machineGrant(app *App) tokenGrant {
	return tokenGrant{"client_credentials", app, func() tokenRedeemer {
		usual := app.ForMachineToken()
		return func(as *App, edits ...Edit) *Reply { return as.ClientCredentials(slices.Insert(edits, 0, usual)...) }
	}}
}

// eachTokenGrant runs a case for each grant that the client, or the machine
// client, can use. A grant that does not work at all has a check of its own.
func eachTokenGrant(op *Session, want target.Want, run func(grant tokenGrant)) {
	try := func(grant tokenGrant) { op.Case("grant_type="+grant.name, func() { run(grant) }) }
	app := op.AppFor(want)
	try(codeGrant(app))
	if op.Has(RefreshFor(want)) {
		try(refreshGrant(app))
	}
	if op.Has(MachineClientWorks) {
		try(machineGrant(op.AppFor(MachineClient)))
	}
}

// eachUserClient runs a case for the main client, and for a public one if that is another.
func eachUserClient(op *Session, run func(app *App)) {
	run(op.App())
	if op.Has(PublicClientWorks) && op.App().AuthMethod != rpclient.NoAuth {
		op.Case("a public client", func() { run(op.AppFor(PublicClient)) })
	}
}

// eachRivalClient runs a case for each kind of client that might come by the main client's grant.
func eachRivalClient(op *Session, run func(rival *App, want target.Want)) {
	second := op.OtherApp()
	want := target.Want{Name: "a second client with a redirect URI", Fits: func(c rpclient.Client) bool { return c.ID == second.ID }}
	op.Case("a second client", func() {
		op.Need(SignInWorksFor(want))
		run(second, want)
	})
	if !op.Has(PublicClientWorks) {
		return
	}
	if public := op.AppFor(PublicClient); public.ID != op.App().ID && public.ID != second.ID {
		op.Case("a public client", func() { run(public, PublicClient) })
	}
}

// refusalOrBlocked returns the refusal of a request, for a check that judges only how it is
// refused. A provider that takes the request again and again is left to the check that
// blocked names. One that takes it only once may not do so for that check, so this one says it.
func refusalOrBlocked(op *Session, blocked *Lack, rule Rule, send func() *Reply, taken func(*Reply) bool) *Reply {
	first := send()
	if !taken(first) {
		return first
	}
	second := send()
	if taken(second) {
		op.Skip(blocked)
	}
	op.Under(rule, func() { Expect(first).To(BeRefusal()) })
	return second
}

// tokenAltered changes one character, in the middle, where no encoding has spare bits.
func tokenAltered(value string) string {
	at, other := len(value)/2, "a"
	if strings.EqualFold(value[at:at+1], other) {
		other = "b"
	}
	return value[:at] + other + value[at+1:]
}

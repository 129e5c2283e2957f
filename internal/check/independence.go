package check

import (
	"context"
	"fmt"

	"github.com/opvet/opvet/rpclient"
)

// SessionSurvives reports whether a session and its tokens stay as they are, through
// what disturb does with the same user in other browsers, and through a later login.
// It calls disturb at most once.
func (e *Environment) SessionSurvives(ctx context.Context, disturb func()) (survived bool) {
	e.inSession(ctx, Check{}, Turn{trusting: true}, func(op *Session) {
		witness, app := op.FreshBrowser(), op.App()
		signIn := app.SignIn
		if op.Has(Refresh) {
			signIn = app.SignInForRefresh
		}
		// session names the witness's session as the provider does, or is "" without one.
		session := func() string {
			response := app.Until(rpclient.LoginPage).Authorize()
			if !response.Grants() {
				return ""
			}
			token, err := rpclient.ParseJWT(app.Redeem(response).ID)
			if err != nil {
				return "unnamed"
			}
			return fmt.Sprint(token.Claims["sid"], token.Claims["auth_time"])
		}
		app.Code()
		before := session()
		tokens := signIn()
		readsUserInfo := func() bool { return op.Has(UserInfo) && op.UserInfo(tokens.Access).OK() }
		hadUserInfo := readsUserInfo()

		resume := op.deadline.pause()
		disturb()
		resume()

		if readsUserInfo() != hadUserInfo || tokens.Refresh != "" && op.Has(Refresh) && !app.Refresh(tokens.Refresh).Grants() {
			return
		}
		op.Use(op.shared)
		op.forget(op.shared)
		app.Code()
		op.Use(witness)
		survived = session() == before
	})
	return survived
}

package suites

import (
	"encoding/json"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func sessionChecks() []Check {
	offered := Endpoint("check_session_iframe")
	framed := AllOf(offered, RealBrowser, sessionWebApp, sessionStateGiven)
	answering := AllOf(framed, sessionFrameKnowsState)
	return []Check{{
		ID: "session.state-in-response", Title: "Every authentication response has a session_state",
		Rule: Must(SessionManagement, "2"), Needs: Needs(offered, sessionWebApp),
		Sends:    "An OpenID Connect request for each response type on offer.",
		Requires: "The response has a session_state, without a space.",
		Why:      "The app can ask the provider's frame about the session only with this value.",
		Mend:     "Add session_state wherever the response's parameters are put together.",
		Run: func(op *Session) {
			responseTypes := append([]string{"code", "code token"}, WithFrontIDToken...)
			op.EachResponseType(responseTypes, func(app *App, _ string) {
				Expect(app.Granted()).To(HaveParam("session_state", Where("text without a space", func(state string) bool {
					return state != "" && !strings.Contains(state, " ")
				})))
			})
		},
	}, {
		ID: "session.state-in-error", Title: "An authentication error has a session_state",
		Rule: Should(SessionManagement, "2"), Needs: Needs(offered, sessionWebApp, promptNoneFails),
		Sends:    "A request with prompt=none from a browser with no session.",
		Requires: "The error comes with a session_state.",
		Why:      "With it, an app whose user is signed out can notice when they sign in.",
		Mend:     "Compute session_state for errors too.",
		Run: func(op *Session) {
			op.FreshBrowser()
			Expect(sessionError(op)).To(HaveParam("session_state", ANonEmptyString))
		},
	}, {
		ID: "session.error-state-varies", Title: "The session_state of errors differs each time",
		Rule: Should(SessionManagement, "3.2"), Needs: Needs(offered, sessionWebApp, promptNoneFails, sessionStateInErrors),
		Sends:    "Two requests with prompt=none from a browser with no session.",
		Requires: "The errors do not have the same session_state.",
		Why:      "A steady value lets an app follow a user who has not signed in to it.",
		Mend:     "Mix a new random salt into every session_state.",
		Run: func(op *Session) {
			op.FreshBrowser()
			first := sessionError(op).Get("session_state")
			Expect(sessionError(op)).To(HaveParam("session_state", Not(Exactly(first))).As(Given))
		},
	}, {
		ID: "session.frame-reports-unchanged", Title: "The session frame answers unchanged while the session lasts",
		Rule: Must(SessionManagement, "3.2"), Needs: Needs(framed),
		Sends:    "The client's ID and a new session_state, from the app's origin to check_session_iframe.",
		Requires: "The frame posts unchanged.",
		Why:      "On changed, the app signs in again silently, over and over.",
		Mend:     "Compute the value in the frame as on the server. Let the page be framed, and its cookie be read there (SameSite=None, not HttpOnly).",
		Run: func(op *Session) {
			app := op.App()
			Expect(sessionAsk(op, Origin(app.RedirectURI), app.ID+" "+sessionState(op, app))).To(sessionAnswer(Exactly("unchanged")).As(Withheld))
		},
	}, {
		ID: "session.frame-reports-logout", Title: "The session frame answers changed after a logout",
		Rule: Must(SessionManagement, "3.2"), Needs: Needs(answering, Logout),
		Sends:    "The same session_state to check_session_iframe before and after a logout.",
		Requires: "The frame posts changed the second time.",
		Why:      "This is how the app learns that the user has signed out elsewhere.",
		Mend:     "Change or clear the cookie that the frame reads when the session ends.",
		Run: func(op *Session) {
			app := op.App()
			tokens := app.SignInAfresh()
			question := sessionUnchanged(op, app, tokens.Response.Get("session_state"))

			app.LogOut(tokens.ID, logoutStaying)

			changed := sessionAnswer(Exactly("changed"))
			Expect(Soon("The logout", func() *Response { return sessionAsk(op, Origin(app.RedirectURI), question) }, changed)).To(changed)
		},
	}, {
		ID: "session.frame-compares-state", Title: "The session frame answers changed to another session's state",
		Rule: Must(SessionManagement, "3.2"), Needs: Needs(answering),
		Sends:    "A session_state from one browser, to check_session_iframe in another browser that has its own session.",
		Requires: "The frame posts changed.",
		Why:      "A frame that only looks for some session misses a change of user.",
		Mend:     "Recompute the value from the client, the origin and the browser's state, and compare.",
		Run: func(op *Session) {
			app := op.App()
			question := sessionUnchanged(op, app, sessionState(op, app))
			op.FreshBrowser()
			app.Code()

			Expect(sessionAsk(op, Origin(app.RedirectURI), question)).To(sessionAnswer(Exactly("changed")))
		},
	}, {
		ID: "session.frame-checks-client", Title: "A session state holds for one client only",
		Rule: Must(SessionManagement, "3.2"), Needs: Needs(answering),
		Sends:    "A valid session_state to check_session_iframe, with a made-up client ID and with another client's.",
		Requires: "The frame does not post unchanged.",
		Why:      "A value that all clients share lets them match up their users.",
		Mend:     "Make the client ID part of the value, on the server and in the frame.",
		Run: func(op *Session) {
			app := op.App()
			state := sessionState(op, app)
			sessionUnchanged(op, app, state)

			try := func(clientID string) {
				Expect(sessionAsk(op, Origin(app.RedirectURI), clientID+" "+state)).To(sessionAnswer(Not(Exactly("unchanged"))))
			}
			op.Case("a made-up client", func() { try(Random()) })
			op.Case("another client", func() {
				op.Need(SecondClient)
				try(op.OtherApp().ID)
			})
		},
	}, {
		ID: "session.frame-checks-origin", Title: "The session frame tells a foreign origin nothing",
		Rule: Must(SessionManagement, "3.2"), Needs: Needs(answering),
		Sends:    "A valid client ID and session_state to check_session_iframe, from an origin that is not the app's.",
		Requires: "The frame does not post unchanged.",
		Why:      "Another site could watch whether the user is signed in.",
		Mend:     "Take the origin from the message event, and make it part of the comparison.",
		Run: func(op *Session) {
			app := op.App()
			question := sessionUnchanged(op, app, sessionState(op, app))

			Expect(sessionAsk(op, "https://elsewhere.opvet.invalid", question)).To(sessionAnswer(Not(Exactly("unchanged"))))
		},
	}, {
		ID: "session.frame-reports-malformed", Title: "The session frame answers error to a malformed message",
		Rule: Should(SessionManagement, "3.2"), Needs: Needs(answering),
		Sends:    "A message with no space, and so no client ID, to check_session_iframe.",
		Requires: "The frame posts error.",
		Why:      "On changed, an app with this mistake would sign in again without end.",
		Mend:     "Answer error unless the message splits into a client ID and a state.",
		Run: func(op *Session) {
			app := op.App()
			sessionUnchanged(op, app, sessionState(op, app))

			Expect(sessionAsk(op, Origin(app.RedirectURI), "malformed")).To(sessionAnswer(Exactly("error")))
		},
	}}
}

// sessionWebApp needs an origin, to which a session state is bound.
var sessionWebApp = Need{Test: func(op *Session) *Lack {
	if !anAbsoluteWebAddress.Holds(op.App().RedirectURI) {
		return NotConfigured("The first client is not a web app.", "Put a client with an http or https redirect URI first in the target file.")
	}
	return nil
}}

var (
	sessionStateGiven = Works("session.state-in-response", "Responses have no session_state.", func(op *Session) bool {
		return op.App().Code().Get("session_state") != ""
	})

	sessionStateInErrors = Works("session.state-in-error", "Errors have no session_state.", func(op *Session) bool {
		return promptNoneWithoutSession(op).Get("session_state") != ""
	})

	sessionFrameKnowsState = Works("session.frame-reports-unchanged", "The frame never answers unchanged.", func(op *Session) bool {
		app := op.App()
		return sessionAnswer(Exactly("unchanged")).Matches(sessionAsk(op, Origin(app.RedirectURI), app.ID+" "+sessionState(op, app)))
	})
)

// sessionError is set-up: an error response in a browser with no session.
func sessionError(op *Session) *Response {
	response := op.App().Authorize(Set("prompt", "none"))
	if response.Get("error") == "" {
		op.Abort("prompt=none without a session gave no error, but %s", response)
	}
	return response
}

// sessionState is set-up: the state of the current browser's session.
func sessionState(op *Session, app *App) string {
	state := app.Code().Get("session_state")
	if state == "" {
		op.Abort("an authorization for set-up gave no session_state")
	}
	return state
}

// sessionUnchanged is the control. It returns the message to which the frame has answered unchanged.
func sessionUnchanged(op *Session, app *App, state string) string {
	question := app.ID + " " + state
	if !sessionAnswer(Exactly("unchanged")).Matches(sessionAsk(op, Origin(app.RedirectURI), question)) {
		op.Abort("the frame does not answer unchanged even for a new session_state")
	}
	return question
}

func sessionAsk(op *Session, origin, message string) *Response {
	return op.Visit(rpclient.Visit{URL: op.Endpoint("check_session_iframe"), Embed: &rpclient.Embedding{Origin: origin, Post: message}})
}

func sessionAnswer(condition Condition) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		var answer any = Words("no message")
		if r.Message != nil && json.Unmarshal(r.Message.Data, &answer) != nil {
			answer = Words("a message that is not JSON")
		}
		return condition.Compare("the frame's answer", answer)
	}
}

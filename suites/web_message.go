package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func webMessageChecks() []Check {
	return []Check{{
		ID: "web-message.delivers", Title: "With web_message, the response is posted to the app's window",
		Rule: May(Discovery, "3"), Needs: Needs(ResponseMode(WebMessage)),
		Sends:    "A silent request with response_mode=web_message, in a frame of a page at the app's origin.",
		Requires: "The page gets a message with a code, or with an error if the browser withholds the session from the frame.",
		Why:      "Single-page apps renew their tokens this way, and otherwise wait until they time out.",
		Mend:     "Let that page be framed, and post the response to the origin of the redirect URI.",
		Run: func(op *Session) {
			op.App().Code()
			Expect(promptUnlessCrashing(op, webMessageRequest(op.App()))).To(ArriveBy(WebMessage), Either(Succeed(), ReturnError(authorizeInteractionErrors...)))
		},
	}, {
		ID: "web-message.origin-restricted", Title: "No other site can receive a web message",
		Rule: Must(RFC9700, "4.17.2"), Needs: Needs(ResponseMode(WebMessage), webMessageArrives),
		Sends:    "A silent request with response_mode=web_message, in a frame of a page at a foreign origin.",
		Requires: "That page gets no response.",
		Why:      "With a wildcard target, any site that the user visits can collect a code.",
		Mend:     "Give postMessage the origin of the registered redirect URI, never *.",
		Run: func(op *Session) {
			op.App().Code()
			foreign := op.App().WithVisit(func(v *rpclient.Visit) { v.Embed = &rpclient.Embedding{Origin: authorizeForeignOrigin} })

			response := webMessageRequest(foreign)

			That(response, "the number of parameters that the foreign page received", len(response.ByMode[WebMessage]), Exactly(0))
		},
	}}
}

func webMessageRequest(app *App) *Response {
	return app.Authorize(Set("response_mode", WebMessage), authorizeSilently)
}

var webMessageArrives = Works("web-message.delivers", "The provider posts no message, even to the app's own origin.", func(op *Session) bool {
	return len(promptUnlessCrashing(op, webMessageRequest(op.App())).ByMode[WebMessage]) > 0
})

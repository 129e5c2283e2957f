package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func formPostChecks() []Check {
	offered, posted := ResponseMode(FormPosted), Set("response_mode", FormPosted)
	works := responseModeWorks(FormPosted)
	errors := authorizeErrors{types: []string{"code", "id_token", "code id_token"}, mode: FormPosted}
	return []Check{{
		ID: "form-post.delivers", Title: "With form_post, the response is posted to the redirect URI",
		Rule: Must(FormPost, "2"), Needs: Needs(offered),
		Sends:    "A request with response_mode=form_post in each response type, and one through a login.",
		Requires: "A page posts the whole response, as a form, to the redirect URI by itself. Refusing the mode for only some response types is a warning.",
		Why:      "Apps choose this mode to keep codes and tokens out of addresses, and read only the form.",
		Mend:     "Answer with a self-submitting form whose method is POST and whose action is the redirect URI.",
		Run: func(op *Session) {
			expectPosted := func(app *App, response *Response) bool {
				return Expect(response).To(Succeed()) && Expect(response).To(responseModeOnly(FormPosted), redirectOnlyTo(app.RedirectURI))
			}
			var delivered bool
			var refusals []func()
			op.EachResponseType(AllResponseTypes, func(app *App, responseType string) {
				response := app.Authorize(posted)
				if !response.Succeeded() {
					app.Granted()
				}
				if BeRefused().Matches(response) {
					refusals = append(refusals, func() { op.Case("response_type="+responseType, func() { Expect(response).To(Succeed()) }) })
				} else if expectPosted(app, response) && !delivered {
					delivered = true
					op.Case("through a login", func() { op.InFreshBrowser(func() { expectPosted(app, app.Authorize(posted)) }) })
				}
			})
			rule := Must(FormPost, "2")
			if delivered {
				rule = responseModeCombines
			}
			for _, judge := range refusals {
				op.Under(rule, judge)
			}
		},
	}, {
		ID: "form-post.errors-posted", Title: "With form_post, errors are posted too",
		Rule: Must(FormPost, "2"), Needs: Needs(works, errors.need()),
		Sends:    "Flawed, silent and denied requests with response_mode=form_post.",
		Requires: "Every error that comes back is posted as a form, and that of a silent request comes back as it does in the default mode.",
		Why:      "The app's callback may accept nothing but POST.",
		Mend:     "Settle the response mode first, and use it for errors too.",
		Run: func(op *Session) {
			errors.each(op, func(response *Response) { Expect(response).To(responseModeOnly(FormPosted)) })
			op.Case("prompt=none", func() {
				op.Need(promptNoneFails)
				op.InFreshBrowser(func() { Expect(op.App().Authorize(posted, authorizeSilently)).To(ReturnError()) })
			})
		},
	}, {
		ID: "form-post.not-stored", Title: "The page that posts the response may not be cached",
		Rule: Must(FormPost, "2"), Needs: Needs(works),
		Sends:    "A request with response_mode=form_post.",
		Requires: "The page with the form has Cache-Control: no-store.",
		Why:      "The page holds the code or the tokens, and a cached copy would post them again.",
		Mend:     "Set Cache-Control: no-store on that page.",
		Run: func(op *Session) {
			response := op.App().Code(posted)
			pages := slices.DeleteFunc(slices.Clone(response.Exchanges), func(e *rpclient.Exchange) bool { return e.Kind != rpclient.Navigation })
			That(response, "header Cache-Control", HeaderValue(pages[len(pages)-1].Header, "Cache-Control"), WithDirective("no-store"))
		},
	}, {
		ID: "form-post.values-escaped", Title: "The page that posts the response treats state as text",
		Rule: Must(RFC6749, "10.14"), Needs: Needs(works),
		Sends:    "A request with response_mode=form_post whose state holds quotes and a harmless made-up HTML tag.",
		Requires: "The tag does not become an element of the page.",
		Why:      "Otherwise a crafted link runs a script on the provider's origin, beside the user's session.",
		Mend:     "Write the form with a template that escapes attribute values.",
		Run: func(op *Session) {
			Expect(op.App().Authorize(posted, Set("state", pageMarkup))).To(pageShowsNoMarkup)
		},
	}}
}

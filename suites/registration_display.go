package suites

import (
	"slices"
	"strings"

	"github.com/PuerkitoBio/goquery"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

func registrationDisplayChecks() []Check {
	return []Check{
		registrationShown("registration.logo-shown", "logo_uri", "logo", "Users recognise an app by it."),
		registrationShown("registration.home-page-shown", "client_uri", "home page", "Users can find out there whom they are dealing with."),
		registrationShown("registration.policy-shown", "policy_uri", "privacy policy", "Users should know what becomes of their data before they agree."),
		registrationShown("registration.terms-shown", "tos_uri", "terms of service", "Users should be able to read them before they agree."),
		{
			ID: "registration.name-shown-as-text", Title: "A client's name is never read as HTML",
			Rule: Must(Registration, "2.1"), Needs: Needs(DynamicRegistration, registrationKnows("client_name", registrationMarkedName)),
			Sends:    "A client whose name holds a harmless HTML element, and a first sign-in with it.",
			Requires: "No page has that element: the name is shown as it is, or not at all.",
			Why:      "Whoever can register a client could otherwise run a script on the login page.",
			Mend:     "Escape the name in every template.",
			Run: func(op *Session) {
				Expect(registrationFirstSignIn(op, "client_name", registrationMarkedName)).To(func(r *Response) []Mismatch {
					injected := slices.ContainsFunc(r.Pages, func(page rpclient.Page) bool {
						document, err := goquery.NewDocumentFromReader(strings.NewReader(page.HTML))
						return err == nil && document.Find("#opvet-mark").Length() > 0
					})
					return Unless(!injected, "the client's name", "text", "an HTML element")
				})
			},
		},
	}
}

const registrationMarkedName = `opvet "><i id=opvet-mark>name</i>`

func registrationShown(id, member, what, why string) Check {
	// The mark survives any encoding of the address, as by an image proxy.
	const mark = "opvetshownaddress"
	const address = "https://app.opvet.invalid/" + mark + ".png"
	return Check{
		ID: id, Title: "The user is shown a client's " + what,
		Rule: Should(Registration, "2"), Needs: Needs(DynamicRegistration, registrationKnows(member, address)),
		Sends:    "A client with a " + member + ", and a first sign-in with it.",
		Requires: "The login or consent page refers to that address.",
		Why:      why,
		Mend:     "Put the client's " + member + " on the consent page.",
		Run: func(op *Session) {
			Expect(registrationFirstSignIn(op, member, address)).To(func(r *Response) []Mismatch {
				shown := slices.ContainsFunc(r.Pages, func(page rpclient.Page) bool { return strings.Contains(page.HTML, mark) })
				return Unless(shown, "the pages shown", "one that refers to "+address, "none")
			})
		},
	}
}

// registrationFirstSignIn is set-up: all the pages that a new user of a new client meets.
func registrationFirstSignIn(op *Session, member, value string) *Response {
	app := op.NewApp(target.Want{
		Name:     "a client with a " + member,
		Register: func(*target.Provider) (Object, error) { return Object{member: value}, nil },
	})
	op.FreshBrowser()
	return app.Code()
}

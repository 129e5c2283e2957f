package suites

import (
	"slices"
	"strings"

	"github.com/PuerkitoBio/goquery"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const registrationMarkedName = `opvet "><i id=opvet-mark>name</i>`

var registrationShownMembers = []string{"logo_uri", "client_uri", "policy_uri", "tos_uri"}

func registrationDisplayChecks() []Check {
	return []Check{
		registrationShown("registration.logo-shown", "logo_uri", "logo", "Users recognise an app by it."),
		registrationShown("registration.home-page-shown", "client_uri", "home page", "Users can find out there whom they are dealing with."),
		registrationShown("registration.policy-shown", "policy_uri", "privacy policy", "Users should know what becomes of their data before they agree."),
		registrationShown("registration.terms-shown", "tos_uri", "terms of service", "Users should be able to read them before they agree."),
		{
			ID: "registration.name-shown-as-text", Title: "A client's name is never read as HTML",
			Rule: Must(RFC6749, "10.14"), Needs: Needs(DynamicRegistration),
			Sends:    "A client whose name holds a harmless HTML element, and a first sign-in with it.",
			Requires: "The name is refused, or no page has that element: the name is shown as it is, or not at all.",
			Why:      "Whoever can register a client could otherwise run a script on the login page.",
			Mend:     "Escape the name in every template.",
			Run: func(op *Session) {
				changes := Object{"client_name": registrationMarkedName}
				reply := registrationSend(op, changes)
				if !registrationSucceed.Matches(reply) {
					Expect(reply).To(BeRefusal())
					return
				}
				op.FreshBrowser()
				Expect(registrationApp(op, changes, reply).Code()).To(func(r *Response) []Mismatch {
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

func registrationShown(id, member, what, why string) Check {
	return Check{
		ID: id, Title: "The user is shown a client's " + what,
		Rule: Should(Registration, "2"), Needs: Needs(DynamicRegistration),
		Sends:    "A client with a " + member + ", and a first sign-in with it.",
		Requires: "If the provider registers the address, the login or consent page refers to it. Without a consent page, the check is skipped.",
		Why:      why,
		Mend:     "Put the client's " + member + " on the consent page.",
		Run: func(op *Session) {
			address := registrationShownAddress(op, member)
			app := op.NewApp(registrationWith("a "+member, Object{member: address}))
			op.Need(registrationConfirmed(app, member))
			op.FreshBrowser()

			response := app.Code()

			if !response.Met(rpclient.ConsentPage) && !registrationPagesShow(response, member) {
				op.Skip(NotPermitted("The provider asks no consent for a registered client, so there is no page for its "+what+".",
					"Make the provider ask for consent for dynamically registered clients."))
			}
			Expect(response).To(func(r *Response) []Mismatch {
				return Unless(registrationPagesShow(r, member), "the pages shown", "one that refers to "+address, "none")
			})
		},
	}
}

// registrationMark survives any encoding of an address, as by an image proxy.
func registrationMark(member string) string {
	return "opvetshown" + strings.ReplaceAll(member, "_", "")
}

// registrationShownAddress is on the host of the redirect URI, as RFC 7591 5 lets a provider demand.
func registrationShownAddress(op *Session, member string) string {
	site := Origin(op.Provider.OrdinaryMetadata().Strings("redirect_uris")[0])
	if !discoveryIsWebAddress(site) {
		site = Origin(registrationLoginURI)
	}
	return site + "/" + registrationMark(member) + ".png"
}

func registrationPagesShow(r *Response, member string) bool {
	return slices.ContainsFunc(r.Pages, func(page rpclient.Page) bool { return strings.Contains(page.HTML, registrationMark(member)) })
}

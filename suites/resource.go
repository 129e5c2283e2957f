package suites

import (
	"fmt"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const resourceForeign = "https://api.opvet.invalid/"

var (
	resourceUserClient = target.Want{Name: "a client with a redirect URI and an audience", Static: true, Fits: resourceNamesAPI}
	resourceMachine    = target.Want{
		Name: "a machine client with an audience", Static: true, Metadata: MachineClient.Metadata, Fits: resourceNamesAPI,
	}
)

// No metadata announces RFC 8707. A provider has it if it knows its error, or if the parameter changes a token.
var (
	resourceRefusedAtAuthorization = Probe("invalid_target at authorization", func(op *Session) *Lack {
		if op.App().Authorize(Set("resource", resourceForeign)).Get("error") != "invalid_target" {
			return NotOffered("The authorization endpoint does not answer invalid_target to an unknown resource.")
		}
		return nil
	})
	resourceForUsers = AllOf(SignInWorksFor(resourceUserClient), AnyOf(resourceRefusedAtAuthorization, Probe("resource changes a user's token", func(op *Session) *Lack {
		app := op.AppFor(resourceUserClient)
		response := app.Authorize(resourceOf(app))
		if response.Get("code") == "" || slices.Equal(resourceAudience(app, app.Exchange(response, resourceOf(app))), resourceAudience(app, app.SignIn().Reply)) {
			return NotOffered("The resource parameter does not change a user's token.")
		}
		return nil
	})))
	resourceForMachines = AllOf(MachineClientWorks, Client(resourceMachine), Probe("resource changes a machine's token", func(op *Session) *Lack {
		app := op.AppFor(resourceMachine)
		foreign := resourceMachineRequest(app, Set("resource", resourceForeign))
		if foreign.JSON.String("error") != "invalid_target" && !slices.Contains(resourceAudience(app, foreign), resourceForeign) {
			return NotOffered("The client credentials grant ignores the resource parameter.")
		}
		return nil
	}))
)

func resourceChecks() []Check {
	return []Check{{
		ID: "resource.audience-restricted", Title: "A token for a resource is addressed to it",
		Rule:     Should(RFC8707, "2"),
		Needs:    Needs(AnyOf(resourceSeenByUsers, resourceSeenByMachines)),
		Sends:    "A sign-in, a refresh and a client credentials request, each naming the client's API as resource.",
		Requires: "The access token's audience has the resource, or is at least another than without the parameter.",
		Why:      "An API that receives an unrestricted token can replay it at every other.",
		Mend:     "Put the resource into aud, at a refresh too.",
		Run: func(op *Session) {
			if op.Has(resourceSeenByUsers) {
				app := op.AppFor(resourceUserClient)
				usual := resourceAudience(app, app.SignIn().Reply)
				op.Case("code", func() { resourceExpectAimed(app, app.Exchange(app.Code(resourceOf(app)), resourceOf(app)), usual) })
				if op.Has(RefreshFor(resourceUserClient)) {
					op.Case("refresh", func() {
						resourceExpectAimed(app, app.Refresh(app.SignInForRefresh(resourceOf(app)).Refresh, resourceOf(app)), usual)
					})
				}
			}
			if op.Has(resourceSeenByMachines) {
				app := op.AppFor(resourceMachine)
				op.Case("client credentials", func() {
					resourceExpectAimed(app, resourceMachineRequest(app, resourceOf(app)), resourceAudience(app, resourceMachineRequest(app)))
				})
			}
		},
	}, {
		ID: "resource.malformed-refused", Title: "A resource that is relative or has a fragment is refused",
		Rule:     Should(RFC8707, "2.1"),
		Needs:    Needs(AnyOf(resourceRefusedAtAuthorization, resourceForUsers, resourceForMachines)),
		Sends:    "Authorization and client credentials requests whose resource is not an absolute URI, or has a fragment.",
		Requires: "The provider answers invalid_target or invalid_request.",
		Why:      "APIs compare audiences as strings, so such a token is for none of them, or for the wrong one.",
		Mend:     "Parse each resource, and refuse it unless it is absolute and has no fragment.",
		Run: func(op *Session) {
			for _, malformed := range []string{"/api", resourceForeign + "#part"} {
				op.Case(malformed, func() {
					if op.Has(AnyOf(resourceRefusedAtAuthorization, resourceForUsers)) {
						op.App().Code()
						Expect(op.App().Authorize(Set("resource", malformed))).To(BeRefused("invalid_target", "invalid_request"))
					}
					if op.Has(resourceForMachines) {
						app := op.AppFor(resourceMachine)
						app.MachineToken().Tokens()
						Expect(resourceMachineRequest(app, Set("resource", malformed))).To(BeOAuthError("invalid_target", "invalid_request"))
					}
				})
			}
		},
	}, {
		ID: "resource.refresh-bound", Title: "A refresh token buys nothing for a resource outside its grant",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(resourceSeenByUsers, RefreshFor(resourceUserClient)),
		Sends:    "A refresh that names another resource than the sign-in did.",
		Requires: "The request is refused, or the token is not addressed to that resource.",
		Why:      "An app could reach APIs that the user never allowed it.",
		Mend:     "Store the granted resources with the refresh token, and answer invalid_target to any other.",
		Run: func(op *Session) {
			app := op.AppFor(resourceUserClient)
			app.Refresh(app.SignInForRefresh(resourceOf(app)).Refresh, resourceOf(app)).Tokens()

			reply := app.Refresh(app.SignInForRefresh(resourceOf(app)).Refresh, Set("resource", resourceForeign))

			if !reply.Grants() {
				Expect(reply).To(BeRefusal())
				return
			}
			That(reply, "the access token's audience", resourceAudience(app, reply), Not(Including(resourceForeign)))
		},
	}, {
		ID: "resource.well-formed-returns", Title: "A well-formed resource parameter does not strand the user",
		Rule:     Must(RFC6749, "4.1.2.1"),
		Sends:    "An authorization request with an absolute URI as resource, whether or not the provider knows the parameter.",
		Requires: "The browser returns to the app, with a code or with invalid_target. Another error only warns.",
		Why:      "MCP clients and others send resource to every provider, and never learn of an error page.",
		Mend:     "Honour the parameter, ignore it, or redirect with error=invalid_target.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()

			response := app.Authorize(Set("resource", resourceForeign))

			if Expect(response).To(Either(Succeed(), ReturnError())) {
				op.Under(Should(RFC8707, "2.1"), func() { Expect(response).To(Either(ReturnError("invalid_target"), Succeed())) })
			}
		},
	}}
}

var (
	resourceSeenByUsers = AllOf(resourceForUsers, Probe("the audience of a user's token shows", func(op *Session) *Lack {
		app := op.AppFor(resourceUserClient)
		response := app.Authorize(resourceOf(app))
		if response.Get("code") == "" {
			return resourceNotPermitted(app, response)
		}
		return resourceShows(op, app, app.Exchange(response, resourceOf(app)))
	}))
	resourceSeenByMachines = AllOf(resourceForMachines, Probe("the audience of a machine's token shows", func(op *Session) *Lack {
		app := op.AppFor(resourceMachine)
		return resourceShows(op, app, resourceMachineRequest(app, resourceOf(app)))
	}))
)

func resourceShows(op *Session, app *App, reply *Reply) *Lack {
	if reply.JSON.String("error") == "invalid_target" {
		return resourceNotPermitted(app, reply)
	}
	if app.TokenFacts(reply.Tokens().Access) == nil {
		return tokenHidden(op, "audience")
	}
	return nil
}

func resourceNotPermitted(app *App, answer fmt.Stringer) *Lack {
	return NotPermitted(fmt.Sprintf("Asking for its own audience as resource gives %s %s.", app.Description(), answer),
		"Allow the client that resource, or correct its audience in the target file.")
}

func resourceNamesAPI(client rpclient.Client) bool { return client.Metadata.String("audience") != "" }

func resourceOf(app *App) Edit { return Set("resource", app.Metadata.String("audience")) }

func resourceMachineRequest(app *App, edits ...Edit) *Reply {
	return machineGrant(app).request(append(edits, Remove("audience"))...)
}

// resourceAudience is empty when there is no token, or its audience cannot be seen.
func resourceAudience(app *App, reply *Reply) []string {
	if !IssueTokens().Matches(reply) {
		return nil
	}
	return app.TokenFacts(reply.Tokens().Access).Strings("aud")
}

// resourceExpectAimed allows for a provider that maps the resource to a name of its own.
func resourceExpectAimed(app *App, reply *Reply, usual []string) {
	api := app.Metadata.String("audience")
	That(reply, "the access token's audience", resourceAudience(app, reply.Tokens().Reply),
		Where(Show(api)+", or a name for it", func(audience []string) bool {
			return slices.Contains(audience, api) || len(audience) > 0 && !slices.Equal(audience, usual)
		}))
}

package suites

import (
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
	resourceRefusedAtAuthorization = tokenTrait("The authorization endpoint ignores the resource parameter.", func(op *Session) bool {
		return op.App().Authorize(Set("resource", resourceForeign)).Get("error") == "invalid_target"
	})
	resourceForUsers = AllOf(Client(resourceUserClient), AnyOf(resourceRefusedAtAuthorization,
		tokenTrait("The resource parameter does not change a user's token.", func(op *Session) bool {
			app := op.AppFor(resourceUserClient)
			response := app.Authorize(resourceOf(app))
			return response.Get("code") != "" &&
				!slices.Equal(resourceAudience(op, app, app.Exchange(response, resourceOf(app))), resourceAudience(op, app, app.SignIn().Reply))
		})))
	resourceForMachines = AllOf(Client(resourceMachine),
		tokenTrait("The client credentials grant ignores the resource parameter.", func(op *Session) bool {
			app := op.AppFor(resourceMachine)
			foreign := resourceMachineRequest(app, Set("resource", resourceForeign))
			return foreign.JSON.String("error") == "invalid_target" || slices.Contains(resourceAudience(op, app, foreign), resourceForeign)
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
				usual := resourceAudience(op, app, app.SignIn().Reply)
				op.Case("code", func() { resourceExpectAimed(op, app, app.Exchange(app.Code(resourceOf(app)), resourceOf(app)), usual) })
				if op.Has(refreshWorksFor(resourceUserClient)) {
					op.Case("refresh", func() {
						resourceExpectAimed(op, app, app.Refresh(app.SignInForRefresh(resourceOf(app)).Refresh, resourceOf(app)), usual)
					})
				}
			}
			if op.Has(resourceSeenByMachines) {
				app := op.AppFor(resourceMachine)
				op.Case("client credentials", func() {
					resourceExpectAimed(op, app, resourceMachineRequest(app, resourceOf(app)), resourceAudience(op, app, resourceMachineRequest(app)))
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
						resourceMachineRequest(app, resourceOf(app)).Tokens()
						Expect(resourceMachineRequest(app, Set("resource", malformed))).To(BeOAuthError("invalid_target", "invalid_request"))
					}
				})
			}
		},
	}, {
		ID: "resource.refresh-bound", Title: "A refresh token buys nothing for a resource outside its grant",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(resourceSeenByUsers, refreshWorksFor(resourceUserClient)),
		Sends:    "A refresh that names another resource than the sign-in did.",
		Requires: "The request is refused, or the token is not addressed to that resource.",
		Why:      "An app could reach APIs that the user never allowed it.",
		Mend:     "Store the granted resources with the refresh token, and answer invalid_target to any other.",
		Run: func(op *Session) {
			app := op.AppFor(resourceUserClient)
			app.Refresh(app.SignInForRefresh(resourceOf(app)).Refresh, resourceOf(app)).Tokens()

			reply := app.Refresh(app.SignInForRefresh(resourceOf(app)).Refresh, Set("resource", resourceForeign))

			That(reply, "the access token's audience", resourceAudience(op, app, reply), Not(Including(resourceForeign)))
		},
	}}
}

const resourceHidden = "Neither the access token nor introspection shows a token's audience"

var (
	resourceSeenByUsers = AllOf(resourceForUsers, tokenTrait(resourceHidden+".", func(op *Session) bool {
		app := op.AppFor(resourceUserClient)
		return tokenFacts(op, app, app.Redeem(app.Code(resourceOf(app)), resourceOf(app)).Access) != nil
	}))
	resourceSeenByMachines = AllOf(resourceForMachines, tokenTrait(resourceHidden+" for a machine.", func(op *Session) bool {
		app := op.AppFor(resourceMachine)
		return tokenFacts(op, app, resourceMachineRequest(app, resourceOf(app)).Tokens().Access) != nil
	}))
)

func resourceNamesAPI(client rpclient.Client) bool { return client.Metadata.String("audience") != "" }

func resourceOf(app *App) Edit { return Set("resource", app.Metadata.String("audience")) }

func resourceMachineRequest(app *App, edits ...Edit) *Reply {
	return machineGrant(app).request(append(edits, Remove("audience"))...)
}

// resourceAudience is empty when there is no token, or its audience cannot be seen.
func resourceAudience(op *Session, app *App, reply *Reply) []string {
	if !IssueTokens().Matches(reply) {
		return nil
	}
	return tokenFacts(op, app, reply.Tokens().Access).Strings("aud")
}

// resourceExpectAimed allows for a provider that maps the resource to a name of its own.
func resourceExpectAimed(op *Session, app *App, reply *Reply, usual []string) {
	api := app.Metadata.String("audience")
	That(reply, "the access token's audience", resourceAudience(op, app, reply.Tokens().Reply),
		Where(Show(api)+", or a name for it", func(audience []string) bool {
			return slices.Contains(audience, api) || len(audience) > 0 && !slices.Equal(audience, usual)
		}))
}

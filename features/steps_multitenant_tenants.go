package features

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var otherTenant = Configured(func(c *target.Config) bool { return c.OtherIssuer != "" },
	"The target names no second tenant.", "Add other_issuer to the target file.")

func tenantTopic() topic {
	return topic{
		title: "Another tenant of the same server",
		steps: []step{
			{phrase: `the issuer has a tenant in its path`, run: expectTenantPath},
			{
				phrase: `the other tenant publishes none of this tenant's keys`, doc: "The other tenant is the target's other_issuer.",
				declare: needing(otherTenant), run: expectOwnKeys,
			},
			{
				phrase: `the app shows the access token to the other tenant`, declare: needing(otherTenant, UserInfo),
				run: func(w *world) {
					w.answered(w.op.Get(w.tenantEndpoint("userinfo_endpoint"), Bearer(w.token(accessToken).raw)), w.userInfoControl())
				},
			},
			{
				phrase: `the app starts a sign-in at the other tenant`, doc: "The user types nothing there.", declare: needing(otherTenant),
				run: func(w *world) { w.startAtOtherTenant(w.app) },
			},
			{
				phrase: `an app of the other tenant starts a sign-in`, doc: "It is registered there for the purpose.",
				declare: needing(otherTenant, DynamicRegistration), run: startAsOtherTenantsApp,
			},
		},
	}
}

func (w *world) tenantEndpoint(member string) string {
	metadata := Remember(w.op, "scenarios: the other tenant", func() Object {
		return w.op.FetchDiscoveryOf(w.op.Provider.Config.OtherIssuer).Object()
	})
	if metadata.String(member) == "" {
		w.op.Abort("the other tenant's metadata has no %s", member)
	}
	return metadata.String(member)
}

func expectTenantPath(w *world) {
	w.part("discovery document").expect("issuer", Where("an address with a path", func(issuer string) bool {
		address, err := url.Parse(issuer)
		return err == nil && strings.Trim(address.Path, "/") != ""
	}))
}

func expectOwnKeys(w *world) {
	material := func(key Object) string { return key.String("n") + key.String("x") + key.String("k") }
	ours, reply := w.op.PublishedKeys(), w.op.Get(w.tenantEndpoint("jwks_uri"))
	for i, key := range reply.Object().Objects("keys") {
		shared := slices.ContainsFunc(ours, func(our Object) bool { return material(our) == material(key) })
		That(reply, fmt.Sprintf("whether the other tenant's key %d is this tenant's too", i+1), shared, Exactly(false))
	}
}

// startAtOtherTenant lets the user touch nothing: their password is not for that tenant.
func (w *world) startAtOtherTenant(app *App) {
	request := app.AuthorizationRequest(w.tenantEndpoint("authorization_endpoint"), []string{"openid"}, Random(), NewVerifier())
	response := w.op.Visit(rpclient.Visit{URL: request.Address(), StopAt: []string{app.RedirectURI}})
	honest := w.honestApp
	w.visited(response, control{"authorization by " + honest.ID, func() { honest.Granted() }})
}

func startAsOtherTenantsApp(w *world) {
	metadata := w.op.Provider.OrdinaryMetadata()
	// The initial access token, if there is one, is not for that tenant.
	request := rpclient.Request{Method: http.MethodPost, URL: w.tenantEndpoint("registration_endpoint")}
	answer := w.op.Send(request, rpclient.JSONBody(metadata)).Object()
	if address := answer.String("registration_client_uri"); address != "" {
		removal := rpclient.Request{Method: http.MethodDelete, URL: address}
		w.op.CleanUp(func() { w.op.Send(removal, Bearer(answer.String("registration_access_token"))) })
	}
	w.startAtOtherTenant(w.op.AppOf(target.RegisteredClient(metadata, answer)))
}

package target

import "github.com/opvet/opvet/rpclient"

func authorizer() Profile {
	const plainLogout = "Authorizer documents a logout that takes redirect_uri and none of the standard parameters."
	return Profile{
		Name: "authorizer",
		Deviations: map[string]string{
			"discovery.lists-standard-scopes": "Authorizer documents the scopes phone and address, and a scopes_supported without them.",
			"journey.sign-out-returns-to-app": plainLogout,
			"logout.asks-for-foreign-hint":    plainLogout,
			"logout.asks-without-hint":        plainLogout,
			"logout.returns-to-app":           plainLogout,
			"revocation.unknown-hint-ignored": "Authorizer documents status 400 for a token_type_hint that it does not support.",
			"pkce.default-method-plain":       "Authorizer documents S256 as the default of code_challenge_method.",
			"state.optional":                  "Authorizer documents state as required.",
			"userinfo.no-empty-claims":        "Authorizer documents null for each claim of a granted scope that the user lacks.",
		},
		unlisted: func(_ string, discovery rpclient.Object) rpclient.Object {
			return rpclient.Object{
				"response_modes_supported":         alsoListed(discovery, "response_modes_supported", "query", "fragment", "form_post", "web_message"),
				"code_challenge_methods_supported": alsoListed(discovery, "code_challenge_methods_supported", "S256", "plain"),
				"scopes_supported":                 alsoListed(discovery, "scopes_supported", "phone", "address"),
				authMethods:                        alsoListed(discovery, authMethods, rpclient.SecretBasic, rpclient.SecretPost, rpclient.NoAuth),
			}
		},
	}
}

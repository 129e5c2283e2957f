package target

import (
	"slices"

	"github.com/opvet/opvet/rpclient"
)

func authorizer() Profile {
	const plainLogout = "Authorizer documents a logout that takes redirect_uri and none of the standard parameters."
	return Profile{
		Name: "authorizer",
		Deviations: map[string]string{
			"logout.asks-for-foreign-hint":    plainLogout,
			"logout.asks-without-hint":        plainLogout,
			"logout.returns-to-app":           plainLogout,
			"revocation.unknown-hint-ignored": "Authorizer documents status 400 for a token_type_hint that it does not support.",
			"pkce.default-method-plain":       "Authorizer documents S256 as the default of code_challenge_method.",
			"state.optional":                  "Authorizer documents state as required.",
			"userinfo.no-empty-claims":        "Authorizer documents null for each claim of a granted scope that the user lacks.",
		},
		unlisted: func(_ string, discovery rpclient.Object) rpclient.Object {
			also := func(member string, values ...string) []string {
				listed := discovery.Strings(member)
				return append(listed, slices.DeleteFunc(values, func(value string) bool { return slices.Contains(listed, value) })...)
			}
			return rpclient.Object{
				"response_modes_supported":         also("response_modes_supported", "query", "fragment", "form_post", "web_message"),
				"code_challenge_methods_supported": also("code_challenge_methods_supported", "S256", "plain"),
				"scopes_supported":                 also("scopes_supported", "phone", "address"),
				authMethods:                        also(authMethods, rpclient.SecretBasic, rpclient.SecretPost, rpclient.NoAuth),
			}
		},
	}
}

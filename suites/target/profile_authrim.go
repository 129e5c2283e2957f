package target

import (
	"cmp"

	"github.com/opvet/opvet/rpclient"
)

// Authrim's document shows no discovery, so all that it describes is supplied.
func authrim() Profile {
	return Profile{
		Name: "authrim",
		unlisted: func(issuer string, discovery rpclient.Object) rpclient.Object {
			return rpclient.Object{
				"introspection_endpoint":           cmp.Or(discovery.String("introspection_endpoint"), issuer+"/introspect"),
				"revocation_endpoint":              cmp.Or(discovery.String("revocation_endpoint"), issuer+"/revoke"),
				"code_challenge_methods_supported": alsoListed(discovery, "code_challenge_methods_supported", "S256"),
				"response_modes_supported":         alsoListed(discovery, "response_modes_supported", "query", "fragment", "form_post"),
				"grant_types_supported": alsoListed(discovery, "grant_types_supported", "refresh_token", "client_credentials",
					"urn:ietf:params:oauth:grant-type:device_code", "urn:ietf:params:oauth:grant-type:jwt-bearer"),
				authMethods: alsoListed(discovery, authMethods, rpclient.SecretBasic, rpclient.SecretPost, rpclient.PrivateKeyJWT, rpclient.NoAuth),
			}
		},
	}
}

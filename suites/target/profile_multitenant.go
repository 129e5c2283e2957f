package target

import "github.com/opvet/opvet/rpclient"

func multitenant() Profile {
	return Profile{
		Name: "multitenant",
		Deviations: map[string]string{
			"backchannel.logout-spares-offline-tokens": "The server documents a logout that revokes all of the user's refresh tokens.",
			"backchannel.token-expires":                "The server documents a logout token without exp.",
		},
		unlisted: func(string, rpclient.Object) rpclient.Object {
			return rpclient.Object{"authorization_response_iss_parameter_supported": true}
		},
	}
}

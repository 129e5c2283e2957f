package target

import "github.com/opvet/opvet/rpclient"

func authgear() Profile {
	const maxAge = "Authgear documents max_age as unsupported."
	return Profile{
		Name: "authgear",
		Deviations: map[string]string{
			"max-age.enforced":           maxAge,
			"max-age.auth-time-present":  maxAge,
			"token.scope-when-different": "Authgear documents that a token response never has scope.",
		},
		// No standard names these endpoints. As metadata, a target file can move them.
		unlisted: func(issuer string, _ rpclient.Object) rpclient.Object {
			return rpclient.Object{
				"authgear_challenge_endpoint":     issuer + "/oauth2/challenge",
				"authgear_session_token_endpoint": issuer + "/oauth2/session-token",
				"authgear_resolve_endpoint":       issuer + "/resolve",
			}
		},
	}
}

package target

import "github.com/opvet/opvet/rpclient"

func authpi() Profile {
	const prompt = "AuthPI documents that prompt is recognized but not fully enforced."
	return Profile{
		Name: "authpi",
		Deviations: map[string]string{
			"max-age.enforced":             "AuthPI documents that max_age is not validated.",
			"prompt.login-reauthenticates": prompt,
			"prompt.consent-asks-again":    prompt,
			"prompt.select-account-asks":   prompt,
		},
		unlisted: func(issuer string, discovery rpclient.Object) rpclient.Object {
			return rpclient.Object{
				"check_session_iframe":  issuer + "/check-session.html",
				"grant_types_supported": alsoListed(discovery, "grant_types_supported", "client_credentials"),
				authMethods:             alsoListed(discovery, authMethods, rpclient.NoAuth),
				// Left out of discovery, this member would mean true.
				"request_uri_parameter_supported": false,
			}
		},
	}
}

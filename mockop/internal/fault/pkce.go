package fault

import (
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func pkceFaults() []Fault {
	return []Fault{
		{
			Name: "pkce-verifier-unchecked", Summary: "Any code_verifier redeems a code.",
			Skip: Rules("pkce.verifier-matches"),
		},
		{
			Name: "pkce-wrong-error", Summary: "A wrong code_verifier gets access_denied, not invalid_grant.",
			Errors: Errors{"pkce.verifier-matches": func(e *oauth.Error) { e.Code = "access_denied" }},
		},
	}
}

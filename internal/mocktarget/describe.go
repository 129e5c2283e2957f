package mocktarget

import (
	"net/http"

	"github.com/opvet/opvet/suites/target"
)

var stepUpACRs = map[string]string{
	"standard":    "urn:mockop:acr:mfa",
	"authpi":      "urn:authpi:method:totp",
	"multitenant": "urn:example:mfa",
	"authgear":    "http://schemas.openid.net/pape/policies/2007/06/multi-factor",
}

// describe is the target file for the mock's built-in users and clients.
func describe(root, issuer, dialect string) *target.Config {
	control := root + "/_mockop/"
	config := &target.Config{
		Issuer: issuer, Profile: dialect, Users: users(), Clients: clients(dialect),
		TrustedIssuer: &target.TrustedIssuer{Issuer: "https://issuer.invalid", Subject: "usr_alice", KeySource: demoKey()},
		StepUpACR:     stepUpACRs[dialect],
		Hooks: target.Hooks{
			AdvanceClock: &target.Hook{URL: control + "clock", Body: `{"advance": "{seconds}s"}`},
			RotateKeys:   &target.Hook{URL: control + "keys/rotate", Body: `{}`},
			SetMembership: &target.Hook{
				Method: http.MethodPut, URL: control + "users/{user}/memberships/{organization}", Body: `{"status": "{status}"}`,
			},
		},
	}
	if dialect != "standard" && dialect != "authpi" {
		// The other providers have no organizations, so their operators would list none.
		for i := range config.Users {
			config.Users[i].Organizations, config.Users[i].SuspendedOrganizations = nil, nil
		}
	}
	return config
}

func users() []target.User {
	return []target.User{
		{
			Username: "alice", Password: "password",
			Organizations: []string{"org_acme", "org_globex"}, SuspendedOrganizations: []string{"org_initech"},
		},
		{Username: "bob", Password: "password", Organizations: []string{"org_acme"}, SuspendedOrganizations: []string{"org_umbrella"}},
		{Username: "carol", Password: "password", TOTPSecret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"},
	}
}

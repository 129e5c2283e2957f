package mocktarget

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"net/http"

	"github.com/opvet/opvet/suites/target"
)

const api = "https://api.example.com"

// describe is the target file for the mock's built-in users and clients.
func describe(root, issuer, dialect string) *target.Config {
	control := root + "/_mockop/"
	config := &target.Config{
		Issuer: issuer, Profile: dialect, Users: users(), Clients: clients(),
		TrustedIssuer: &target.TrustedIssuer{Issuer: "https://issuer.invalid", Subject: "usr_alice", KeySource: demoKey()},
		Hooks: target.Hooks{
			AdvanceClock: &target.Hook{URL: control + "clock", Body: `{"advance": "{seconds}s"}`},
			RotateKeys:   &target.Hook{URL: control + "keys/rotate", Body: `{}`},
			SetMembership: &target.Hook{
				Method: http.MethodPut, URL: control + "users/{user}/memberships/{organization}", Body: `{"status": "{status}"}`,
			},
		},
	}
	if dialect == "standard" {
		config.StepUpACR = "urn:mockop:acr:mfa"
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

func clients() []target.Client {
	web := func(c target.Client) target.Client {
		c.RedirectURI, c.PostLogoutRedirectURI = "http://localhost:3000/callback", "http://localhost:3000/signed-out"
		return c
	}
	return []target.Client{
		web(target.Client{ID: "web", Secret: "web-secret", Audience: api}),
		web(target.Client{ID: "web2", Secret: "web2-secret"}),
		web(target.Client{ID: "spa"}),
		web(target.Client{ID: "web-no-orgs", Secret: "web-no-orgs-secret", OrganizationPolicy: "none"}),
		web(target.Client{
			ID: "web-acme-only", Secret: "web-acme-only-secret",
			OrganizationPolicy: "allowlist", AllowedOrganizations: []string{"org_acme"},
		}),
		web(target.Client{ID: "first-party", FirstParty: true}),
		web(target.Client{ID: "code-only", Secret: "code-only-secret", GrantTypes: []string{"authorization_code"}}),
		web(target.Client{
			ID: "implicit", Secret: "implicit-secret", GrantTypes: []string{"authorization_code", "implicit"},
			ResponseTypes: []string{"code", "token", "id_token", "id_token token", "code id_token", "code token", "code id_token token"},
		}),
		{ID: "service", Secret: "service-secret", Scope: "read:data write:data", Audience: api},
		{ID: "agt_demo", Secret: "agt_demo-secret", Scope: "read:data write:data", Audience: api, Agent: true},
		web(target.Client{
			ID: "keyed", KeySource: demoKey(),
			GrantTypes: []string{"authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:jwt-bearer"},
		}),
	}
}

// demoKey is the key of the client "keyed" and of the trusted issuer. The mock
// documents it as the P-256 scalar that is the SHA-256 of "keyed-secret".
func demoKey() target.KeySource {
	scalar := sha256.Sum256([]byte("keyed-secret"))
	// Neither call can fail on this fixed scalar.
	key, _ := ecdsa.ParseRawPrivateKey(elliptic.P256(), scalar[:])
	der, _ := x509.MarshalPKCS8PrivateKey(key)
	return target.KeySource{PrivateKey: string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))}
}

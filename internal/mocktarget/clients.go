package mocktarget

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"strings"

	"github.com/opvet/opvet/suites/target"
)

const (
	api        = "https://api.example.com"
	callback   = "http://localhost:3000/callback"
	signedOut  = "http://localhost:3000/signed-out"
	code       = "authorization_code"
	refresh    = "refresh_token"
	deviceCode = "urn:ietf:params:oauth:grant-type:device_code"
)

// public describes a built-in client with the usual addresses.
func public(id string, c target.Client) target.Client {
	c.ID, c.RedirectURI, c.PostLogoutRedirectURI = id, callback, signedOut
	return c
}

func confidential(id string, c target.Client) target.Client {
	c.Secret = id + "-secret"
	return public(id, c)
}

// clients are in the order of preference: a check gets the first that fits.
func clients(dialect string) []target.Client {
	all := []target.Client{
		confidential("web", target.Client{Audience: api}),
		confidential("web2", target.Client{}),
		confidential("code-only", target.Client{GrantTypes: []string{code}, ResponseTypes: []string{"code"}}),
		public("spa", target.Client{GrantTypes: []string{code, refresh, deviceCode}}),
		confidential("web-no-orgs", target.Client{OrganizationPolicy: "none"}),
		confidential("web-acme-only", target.Client{OrganizationPolicy: "allowlist", AllowedOrganizations: []string{"org_acme"}}),
		public("first-party", target.Client{FirstParty: true, ResponseTypes: []string{"code", "none"}}),
		confidential("implicit", target.Client{
			GrantTypes:    []string{code, "implicit"},
			ResponseTypes: []string{"code", "token", "id_token", "id_token token", "code id_token", "code token", "code id_token token"},
		}),
		confidential("short-lived", target.Client{Metadata: map[string]any{"access_token_lifetime": 120, "refresh_token_lifetime": 600}}),
		public("keyed", target.Client{KeySource: demoKey(), GrantTypes: []string{code, refresh, "urn:ietf:params:oauth:grant-type:jwt-bearer"}}),
		{ID: "dev", Secret: "dev-secret", GrantTypes: []string{deviceCode, refresh}},
	}
	// An operator lists no machine client for a provider that lacks the grant.
	if dialect != "authorizer" && dialect != "authgear" {
		all = append(all,
			target.Client{ID: "service", Secret: "service-secret", Scope: "read:data write:data", Audience: api, ResourceServer: true},
			target.Client{ID: "agt_demo", Secret: "agt_demo-secret", Scope: "read:data write:data", Audience: api, Agent: true},
		)
	}
	if dialect == "standard" {
		return all // it registers whatever else a check wants
	}
	all = append(all, target.Client{
		ID: "native", RedirectURI: "com.example.app:/callback",
		Metadata: map[string]any{
			"application_type": "native",
			"redirect_uris":    []string{"com.example.app:/callback", "http://127.0.0.1/callback", "http://[::1]/callback"},
		},
	})
	if dialect == "authpi" {
		for _, alg := range []string{"RS256", "EdDSA"} {
			all = append(all, confidential("web-"+strings.ToLower(alg), target.Client{Metadata: map[string]any{"id_token_signed_response_alg": alg}}))
		}
	}
	return all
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

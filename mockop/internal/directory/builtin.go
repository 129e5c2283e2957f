package directory

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// WithBuiltIn replaces each nil list with the built-in one. That has a client for some of the algorithms on offer.
func (e Entries) WithBuiltIn(s *dialect.Settings) Entries {
	if e.Users == nil {
		e.Users = builtInUsers()
	}
	if e.Clients == nil {
		e.Clients = builtInClients(s)
	}
	if e.Organizations == nil {
		e.Organizations = []Organization{
			{ID: "org_acme", Title: "Acme"},
			{ID: "org_globex"},
			{ID: "org_initech", Title: "Initech"},
			{ID: "org_umbrella", Title: "Umbrella", Status: Suspended},
		}
	}
	return e
}

func builtInUsers() []User {
	const joined = 1704067200
	alice := User{
		Username: "alice", Password: "password", Subject: "usr_alice",
		Claims: map[string]any{
			"name": "Alice Example", "given_name": "Alice", "family_name": "Example", "middle_name": "Zoë",
			"nickname": "Ali", "preferred_username": "alice", "gender": "female", "birthdate": "1990-04-01",
			"profile": "https://example.com/alice", "picture": "https://example.com/alice.png",
			"website": "https://alice.example.com", "zoneinfo": "Europe/London", "locale": "en-GB", "updated_at": json.Number(strconv.Itoa(joined)),
			"email": "alice@example.com", "email_verified": true,
			"phone_number": "+442079460000", "phone_number_verified": true,
			"address": map[string]any{
				"formatted": "1 Example Street\nLondon EC1A 1AA\nUnited Kingdom", "street_address": "1 Example Street",
				"locality": "London", "region": "Greater London", "postal_code": "EC1A 1AA", "country": "United Kingdom",
			},
		},
		Memberships: []Membership{
			{Organization: "org_acme", Status: Active, Scopes: []string{"admin", "member"}, JoinedAt: joined},
			{Organization: "org_globex", Status: Active, Scopes: []string{"member"}, JoinedAt: joined},
			{Organization: "org_initech", Status: Suspended, Scopes: []string{"member"}, JoinedAt: joined},
		},
		Identities: []Identity{{Provider: "google", Subject: "google-alice"}},
		Metadata:   map[string]any{"plan": "pro"},
	}
	bob := User{
		Username: "bob", Password: "password", Subject: "usr_bob",
		Claims: map[string]any{"name": "Bob Example", "email": "bob@example.com"},
		Memberships: []Membership{
			{Organization: "org_acme", Status: Active, Scopes: []string{"member"}, JoinedAt: joined},
			{Organization: "org_umbrella", Status: Active, Scopes: []string{"member"}, JoinedAt: joined},
		},
	}
	carol := User{
		Username: "carol", Password: "password", Subject: "usr_carol",
		Claims:     map[string]any{"name": "Carol Example", "email": "carol@example.com", "email_verified": true},
		TOTPSecret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP",
	}
	alice.builtIn, bob.builtIn, carol.builtIn = true, true, true
	return []User{alice, bob, carol}
}

func builtInClients(s *dialect.Settings) []Client {
	api := []string{"https://api.example.com"}
	client := func(id string, change func(*Client)) Client {
		c := Client{
			ID: id, Secret: id + "-secret", builtIn: true,
			RedirectURIs:           []string{"http://localhost:3000/callback"},
			PostLogoutRedirectURIs: []string{"http://localhost:3000/signed-out"},
		}
		change(&c)
		return c
	}
	machine := func(c *Client) {
		c.ApplicationType, c.Scope, c.AllowedAudiences = "m2m", "read:data write:data", api
		c.GrantTypes, c.ResponseTypes = []string{oauth.GrantClientCredentials}, []string{}
		c.RedirectURIs, c.PostLogoutRedirectURIs = nil, nil
	}
	clients := []Client{
		client("dev", func(c *Client) {
			c.AnyLoopbackRedirect, c.AnyScope, c.ClaimsInIDToken, c.AllowedAudiences = true, true, true, api
			c.GrantTypes = []string{
				oauth.GrantCode, oauth.GrantImplicit, oauth.GrantRefresh,
				oauth.GrantClientCredentials, oauth.GrantDevice, oauth.GrantJWTBearer,
			}
		}),
		client("web", func(c *Client) { c.AllowedAudiences = api }),
		client("web2", func(*Client) {}),
		client("spa", func(c *Client) { c.Secret = "" }),
		client("web-no-orgs", func(c *Client) { c.AllowedAudiences, c.OrganizationPolicy = api, OrgsNone }),
		client("web-acme-only", func(c *Client) {
			c.AllowedAudiences, c.OrganizationPolicy, c.AllowedOrganizations = api, OrgsAllowlist, []string{"org_acme"}
		}),
		client("first-party", func(c *Client) { c.Secret, c.FirstParty = "", true }),
		client("code-only", func(c *Client) { c.GrantTypes, c.ResponseTypes = []string{oauth.GrantCode}, []string{"code"} }),
		client("native", func(c *Client) {
			c.Secret, c.ApplicationType = "", "native"
			c.RedirectURIs = []string{"com.example.app:/callback", "http://127.0.0.1/callback", "http://[::1]/callback"}
		}),
		client("implicit", func(c *Client) {
			c.ResponseTypes = []string{"code", "token", "id_token", "id_token token", "code id_token", "code token", "code id_token token"}
		}),
		client("keyed", func(c *Client) {
			c.Secret, c.JWKS, c.Scope = "", dialect.DemoKeySet(), "openid profile email offline_access read:data"
			c.GrantTypes = []string{oauth.GrantCode, oauth.GrantRefresh, oauth.GrantClientCredentials, oauth.GrantJWTBearer}
		}),
		client("short-lived", func(c *Client) {
			c.AccessTokenLifetime, c.RefreshTokenLifetime = 2*dialect.Minute, 10*dialect.Minute
		}),
		client("service", machine),
		client("agt_demo", func(c *Client) {
			machine(c)
			c.Agent = true
		}),
	}
	for _, alg := range []string{"RS256", "ES256", "EdDSA"} {
		if slices.Contains(s.Signing.Algs, alg) {
			clients = append(clients, client("web-"+strings.ToLower(alg), func(c *Client) { c.IDTokenAlg = alg }))
		}
	}
	return clients
}

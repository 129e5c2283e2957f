package mockop

import (
	"cmp"

	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/directory"
)

// Config describes a provider. The zero value has the standard dialect and the built-in users and clients.
// The other fields are laid over File or YAML, which can set everything there is.
type Config struct {
	// Issuer is the URL at which the provider is reached, or for [Start] and [Listen] just its path.
	// If it has no path, the dialect's is appended.
	Issuer string
	// Dialect is one of [Dialects].
	Dialect string
	// Faults are the names of faults that are on from the start.
	Faults []string
	// AutoLogin is the user who is signed in without any page, unless login_hint names another.
	AutoLogin string
	// AnyClient accepts unknown clients, with any secret and redirect URI. Codes and tokens are still checked.
	AnyClient bool
	// Users and Clients are added to the others, each in place of any of the same name.
	Users   []User
	Clients []Client
	// File is the path of a config file, in YAML or JSON. YAML is the content of one. Give at most one of the two.
	File, YAML string
}

// User is somebody who can sign in.
type User struct {
	Username string
	// Password defaults to "password", and Subject to the username after "usr_".
	Password, Subject string
	// Claims that belong to a scope are released with it; any others are always released.
	Claims map[string]any
	// IDTokenClaims, AccessTokenClaims and UserInfoClaims always go to that one place.
	IDTokenClaims, AccessTokenClaims, UserInfoClaims map[string]any
	// Organizations are those in which the user is an active member.
	Organizations []string
}

// Client is an application.
type Client struct {
	ID string
	// Secret is empty for a public client.
	Secret                               string
	RedirectURIs, PostLogoutRedirectURIs []string
	BackChannelLogoutURI                 string
	// GrantTypes and Scope, which is separated by spaces, default to the dialect's.
	GrantTypes []string
	Scope      string
	// Audiences are those that the client may ask for.
	Audiences []string
	// Claims are added to the client's access tokens.
	Claims map[string]any
}

func (c Config) load() (*config.File, error) {
	file, err := config.Load(config.Source{Path: c.File, Text: c.YAML, Dialect: c.Dialect})
	if err != nil {
		return nil, err
	}
	file.URL, file.AutoLogin = cmp.Or(c.Issuer, file.URL), cmp.Or(c.AutoLogin, file.AutoLogin)
	file.AnyClient = file.AnyClient || c.AnyClient
	file.AddFaults(c.Faults)
	var users []directory.User
	for _, user := range c.Users {
		users = append(users, user.entry())
	}
	var clients []directory.Client
	for _, client := range c.Clients {
		clients = append(clients, client.entry())
	}
	file.Add(users, clients)
	return file, nil
}

func (u User) entry() directory.User {
	entry := directory.User{
		Username: u.Username, Password: u.Password, Subject: u.Subject, Claims: u.Claims,
		IDTokenClaims: u.IDTokenClaims, AccessTokenClaims: u.AccessTokenClaims, UserInfoClaims: u.UserInfoClaims,
	}
	for _, org := range u.Organizations {
		entry.Memberships = append(entry.Memberships, directory.Membership{Organization: org, Status: directory.Active})
	}
	return entry
}

func (c Client) entry() directory.Client {
	return directory.Client{
		ID: c.ID, Secret: c.Secret, RedirectURIs: c.RedirectURIs, PostLogoutRedirectURIs: c.PostLogoutRedirectURIs,
		BackChannelLogoutURI: c.BackChannelLogoutURI, GrantTypes: c.GrantTypes, Scope: c.Scope,
		AllowedAudiences: c.Audiences, Claims: c.Claims,
	}
}

// Package register serves dynamic client registration and the management of a registration.
// It imports core and the packages below it.
package register

import (
	"errors"
	"net/http"
	"path"
	"slices"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

var (
	deleteRemoves     = core.Duty{Name: "registration.delete-removes", Spec: "RFC 7592 2.3"}
	deleteRevokes     = core.Duty{Name: "registration.delete-revokes", Spec: "RFC 7592 2.3"}
	updateKeepsSecret = core.Duty{Name: "registration.update-keeps-secret", Spec: "RFC 7592 2.2"}
	updateSaves       = core.Duty{Name: "registration.update-saves", Spec: "RFC 7592 2.2"}
)

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return append(core.Describe(openingRules, accessRules, readingRules, updateRules, metadataRules),
		deleteRemoves, deleteRevokes, updateKeepsSecret, updateSaves)
}

// request is metadata on its way through the rules.
type request struct {
	*core.Call
	sent   oauth.Object
	wanted directory.Client
}

type rule = core.Rule[*request]

var openingRules = []rule{
	{Name: "registration.initial-token", Spec: "RFC 7591 3", Check: func(r *request) *oauth.Error {
		if want := r.Settings.Registration.InitialAccessToken; want != "" && !oauth.SameSecret(want, r.BearerToken()) {
			return oauth.InvalidToken("registration needs the initial access token")
		}
		return nil
	}},
}

// An unknown client gets the same answer as a wrong token (RFC 7592 2.1).
var accessRules = []rule{
	{Name: "registration.client-known", Spec: "RFC 7592 2.1", Check: func(r *request) *oauth.Error {
		if !r.Identify(path.Base(r.HTTP.URL.Path)) || r.Client.Registration().AccessToken == "" {
			return oauth.InvalidToken("the registration access token is not valid for this client")
		}
		return nil
	}},
	{Name: "registration.token-present", Spec: "RFC 7592 2", Check: func(r *request) *oauth.Error {
		if r.BearerToken() == "" {
			return oauth.Refuse("", "there is no registration access token").WithChallenge(http.StatusUnauthorized, "Bearer")
		}
		return nil
	}},
	{Name: "registration.token-matches", Spec: "RFC 7592 2", Check: func(r *request) *oauth.Error {
		sent, want := r.BearerToken(), r.Client.Registration().AccessToken
		if sent != "" && want != "" && !oauth.SameSecret(sent, want) {
			return oauth.InvalidToken("the registration access token is not valid for this client")
		}
		return nil
	}},
}

var updateRules = []rule{
	{Name: "registration.update-same-id", Spec: "RFC 7592 2.2", Check: func(r *request) *oauth.Error {
		if r.sent.Text("client_id") != r.Client.ID {
			return invalidMetadata("client_id must be that of the registration").Comparing(r.sent.Text("client_id"), r.Client.ID)
		}
		return nil
	}},
	{Name: "registration.update-same-secret", Spec: "RFC 7592 2.2", Check: func(r *request) *oauth.Error {
		if r.sent.Has("client_secret") && !oauth.SameSecret(r.sent.Text("client_secret"), r.Client.Secret) {
			return invalidMetadata("a client cannot choose its client_secret")
		}
		return nil
	}},
	{Name: "registration.update-no-server-fields", Spec: "RFC 7592 2.2", Check: func(r *request) *oauth.Error {
		for _, name := range []string{"registration_access_token", "registration_client_uri", "client_secret_expires_at", "client_id_issued_at"} {
			if r.sent.Has(name) {
				return invalidMetadata("an update must not include %s", name)
			}
		}
		return nil
	}},
}

// Create registers a client.
func Create(c *core.Call) *oauth.Error {
	r := &request{Call: c}
	if refusal := core.ApplyAll(c, r, openingRules, readingRules, metadataRules); refusal != nil {
		return refusal
	}
	r.wanted.ID = c.EditSecret("client_id", "cli_"+oauth.Random())
	registration := directory.Registration{AccessToken: c.NewSecret("registration_access_token"), IssuedAt: c.Now.Unix()}
	return r.save(http.StatusCreated, "", registration)
}

// Manage reads, updates or deletes a registration.
func Manage(c *core.Call) *oauth.Error {
	r := &request{Call: c}
	if refusal := core.Apply(c, accessRules, r); refusal != nil {
		return refusal
	}
	switch c.HTTP.Method {
	case http.MethodDelete:
		if c.Does(deleteRemoves) {
			c.Directory.DeleteClient(c.Client.ID)
		}
		if c.Does(deleteRevokes) {
			c.Store.ClientGrants.TurnOff(c.Client.ID)
		}
		c.Response.Status = http.StatusNoContent
	case http.MethodPut:
		if refusal := core.ApplyAll(c, r, readingRules, updateRules, metadataRules); refusal != nil {
			return refusal
		}
		if c.Does(updateSaves) {
			r.wanted.ID = c.Client.ID
			secret := c.Client.Secret
			if r.sent.Text("client_secret") != "" && !c.Does(updateKeepsSecret) {
				secret = r.sent.Text("client_secret")
			}
			return r.save(http.StatusOK, secret, c.Client.Registration())
		}
		fallthrough
	default:
		c.JSON(http.StatusOK, describe(c))
	}
	return nil
}

// save stores the wanted client. It keeps the secret that the client has, if it still needs one.
func (r *request) save(status int, secret string, registration directory.Registration) *oauth.Error {
	client := new(r.wanted) // a copy, since a pointer into the request would keep all of it alive
	usesHMAC := slices.ContainsFunc([]string{client.IDTokenAlg, client.UserInfoAlg, client.AccessTokenAlg, client.RequestObjectAlg}, jose.IsHMAC)
	if !client.Public() && (client.AuthMethod != oauth.AuthPrivateKey || usesHMAC) {
		if client.Secret = secret; secret == "" {
			client.Secret = r.EditSecret("client_secret", oauth.Random()+oauth.Random()) // 64 bytes, enough for HS512
		}
	}
	var err error
	if r.HTTP.Method == http.MethodPut && r.Client.Registration().AccessToken != "" {
		err = r.Directory.UpdateRegistration(client, registration)
	} else {
		err = r.Directory.Register(client, registration, r.Settings.Registration.MaxClients)
	}
	if errors.Is(err, directory.ErrDeleted) {
		return oauth.InvalidToken("%v", err)
	} else if err != nil {
		return oauth.Refuse("temporarily_unavailable", "%v", err).WithStatus(http.StatusTooManyRequests)
	}
	r.Client = client
	r.JSON(status, describe(r.Call))
	return nil
}

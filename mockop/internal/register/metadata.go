package register

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// metadataNames are the members of a client that a registration can set.
var metadataNames = sync.OnceValue(func() oauth.List {
	var names oauth.List
	for field := range reflect.TypeFor[directory.Client]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		names = append(names, name)
	}
	return names.Without("", "id", "secret")
})

func invalidMetadata(format string, args ...any) *oauth.Error {
	return oauth.Refuse("invalid_client_metadata", format, args...)
}

var readingRules = []rule{
	{Name: "registration.json-object", Spec: "RFC 7591 3.1", Check: func(r *request) *oauth.Error {
		var err error
		if r.sent, err = oauth.ParseObject(r.Body); err != nil {
			return invalidMetadata("the body must be a JSON object: %v", err)
		}
		return nil
	}},
	{Name: "registration.types", Spec: "RFC 7591 2", Check: func(r *request) *oauth.Error {
		defer r.fillDefaults()
		// Unknown members are ignored (RFC 7591 2). They go first, since encoding/json matches names in any case.
		known := maps.Clone(r.sent)
		maps.DeleteFunc(known, func(name string, _ any) bool {
			return !metadataNames().Has(name) || !r.Settings.Registration.Extensions && slices.Contains(directory.ExtensionNames(), name)
		})
		data, _ := json.Marshal(known) // it was decoded from JSON
		err := json.Unmarshal(data, &r.wanted)
		var wrongType *json.UnmarshalTypeError
		switch {
		case errors.As(err, &wrongType) && strings.HasPrefix(wrongType.Field, "redirect_uris"):
			return invalidRedirect("redirect_uris must be an array of strings")
		case wrongType != nil:
			return invalidMetadata("%s cannot be a JSON %s", wrongType.Field, wrongType.Value)
		case err != nil:
			return invalidMetadata("%v", err)
		}
		return nil
	}},
}

// fillDefaults follows OIDC Registration 2, and derives either of response_types and grant_types from the other.
func (r *request) fillDefaults() {
	client := &r.wanted
	client.AuthMethod = cmp.Or(client.AuthMethod, oauth.AuthBasic)
	client.ApplicationType = cmp.Or(client.ApplicationType, "web")
	client.SubjectType = cmp.Or(client.SubjectType, "public")
	client.IDTokenAlg = cmp.Or(client.IDTokenAlg, r.Settings.Signing.DefaultAlg)
	if client.ResponseTypes == nil {
		client.ResponseTypes = []string{}
		if client.GrantTypes == nil || slices.Contains(client.GrantTypes, oauth.GrantCode) {
			client.ResponseTypes = []string{"code"}
		}
	}
	if client.GrantTypes == nil {
		client.GrantTypes = grantsBehind(client.ResponseTypes)
	}
}

// grantsBehind lists the grant types that response types need (OIDC Registration 2).
func grantsBehind(responseTypes []string) oauth.List {
	words, grants := oauth.ParseList(strings.Join(responseTypes, " ")), oauth.List{}
	if words.Has("code") {
		grants = append(grants, oauth.GrantCode)
	}
	if words.Has("token") || words.Has("id_token") {
		grants = append(grants, oauth.GrantImplicit)
	}
	return grants
}

// describe returns the client information response (RFC 7591 3.2.1).
func describe(c *core.Call) oauth.Object {
	data, err := json.Marshal(c.Client)
	c.Fail(err)
	metadata := oauth.Object{}
	c.Fail(json.Unmarshal(data, &metadata))
	delete(metadata, "id")
	delete(metadata, "secret")
	registration := c.Client.Registration()
	metadata["client_id"], metadata["client_id_issued_at"] = c.Client.ID, registration.IssuedAt
	metadata["registration_access_token"] = registration.AccessToken
	metadata["registration_client_uri"] = c.Provider.BackChannelURL(c.Settings.Paths.Registration + "/" + c.Client.ID)
	if c.Client.Secret != "" {
		metadata["client_secret"], metadata["client_secret_expires_at"] = c.Client.Secret, 0
	}
	return metadata
}

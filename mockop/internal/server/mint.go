package server

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// Order describes tokens to be made outside any flow. The client's limits on scope and audience do not apply.
type Order struct {
	// User is a username, sub or email address. Without one, the token is the client's own.
	User string
	// Client defaults to dev, or else to the first configured client in order of ID.
	Client string
	// Scope defaults to "openid profile email" for a user, and to the client's scope otherwise.
	Scope    string
	Audience []string
	Org      string
	Nonce    string
	// Claims are laid over those of the access token, the ID token and UserInfo. A nil value removes a claim.
	Claims map[string]any
	// ExpiresIn replaces the lifetime of the access token and the ID token. A negative one gives expired tokens.
	ExpiresIn time.Duration
}

// Mint returns a token response whose tokens work at every endpoint. Faults that are on apply to it.
func (s *Server) Mint(order Order) (oauth.Object, error) {
	c := s.NewCall(fault.Mint, &http.Request{Method: http.MethodPost, URL: &url.URL{}, Header: http.Header{}})
	if order.Client == "" {
		order.Client = "dev"
		if c.Directory.Client("dev") == nil {
			order.Client = append(c.Directory.ConfiguredClientIDs(1), "dev")[0]
		}
	}
	if !c.Identify(order.Client) {
		known := c.Directory.ConfiguredClientIDs(20)
		return nil, fmt.Errorf("there is no client %q; the clients include %s", order.Client, strings.Join(known, ", "))
	}
	claims, err := detachClaims(order.Claims)
	if err != nil {
		return nil, err
	}
	grant := &store.Grant{ClientID: order.Client, Audience: oauth.Unique(order.Audience), Org: order.Org}
	grant.Scope = oauth.ParseList(cmp.Or(order.Scope, c.Client.Scope))
	if order.User != "" {
		user := c.Directory.FindUser(order.User)
		if user == nil {
			return nil, c.Directory.NoSuchUser(order.User)
		}
		if order.Org != "" && !c.Directory.IsActiveMember(user, order.Org) {
			return nil, fmt.Errorf("user %q is not an active member of %q", order.User, order.Org)
		}
		grant.Login = store.Login{Username: user.Username, SessionID: "ses_" + oauth.Random(), Time: c.Now, Methods: oauth.List{"pwd"}}
		grant.ACR, grant.Scope = c.Settings.Login.PasswordACR, oauth.ParseList(cmp.Or(order.Scope, "openid profile email"))
	}
	grant.Request = &store.AuthRequest{Params: url.Values{"nonce": {order.Nonce}}, Scope: grant.Scope}

	record := tokens.For(c.NewGrant(grant))
	record.Claims = claims
	if order.ExpiresIn != 0 {
		record.Expires = c.Now.Add(order.ExpiresIn)
	}
	if order.User == "" {
		response := tokens.Response(c, &record, nil)
		return response, c.Failure()
	}
	response := tokens.UserResponse(c, record)
	return response, c.Failure()
}

// detachClaims copies the claims, so that the caller may go on changing its own.
func detachClaims(claims map[string]any) (map[string]any, error) {
	data, err := json.Marshal(claims)
	if err != nil {
		return nil, fmt.Errorf("the claims are not JSON: %w", err)
	}
	decoder := json.NewDecoder(strings.NewReader(string(data)))
	decoder.UseNumber()
	var copied map[string]any
	err = decoder.Decode(&copied)
	return copied, err
}

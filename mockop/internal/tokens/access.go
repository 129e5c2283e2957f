package tokens

import (
	"cmp"
	"strings"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// For returns the record of a token that covers a whole grant.
func For(grant *store.Grant) store.Token {
	return store.Token{Grant: grant, Scope: grant.Scope, Audience: grant.Audience, Org: grant.Org}
}

// Access completes the record and returns its access token. An expiry that is already set is kept.
func Access(c *core.Call, record *store.Token) string {
	record.ID, record.IssuedAt = "tok_"+c.Store.Epoch+oauth.Random(), c.Now
	if record.Expires.IsZero() {
		record.Expires = c.Now.Add(c.Client.Lifetimes(c.Settings).AccessToken.Std())
	}
	if len(record.Audience) == 0 {
		record.Audience = oauth.List{cmp.Or(c.Settings.Audience.Default, c.Client.ID)}
	}
	fault.Through(&c.Faults, record, func(f *fault.Fault) fault.Edit[store.Token] { return f.AccessRecord })

	var token string
	if cmp.Or(c.Client.AccessTokenFormat, c.Settings.Token.Format) == dialect.FormatOpaque {
		token = c.NewSecret("access_token")
	} else {
		alg := accessTokenAlg(c)
		token = sign(c, alg, typeAccess, AccessClaims(c, record), func(f *fault.Fault) fault.Edit[fault.JWT] { return f.AccessToken })
		// A machine's token says all there is to know, so any number of them cost no memory.
		if c.GrantType() == oauth.GrantClientCredentials && jose.IsAsymmetric(alg) && !c.Faults.Any() && c.Client.Claims == nil {
			return token
		}
	}
	c.Store.AccessTokens.Put(store.TokenKey(token), *record, record.Expires)
	return token
}

// AccessClaims returns the claims of an access token (RFC 9068 2.2).
func AccessClaims(c *core.Call, record *store.Token) oauth.Object {
	claims := make(oauth.Object, 16)
	claims["iss"], claims["sub"], claims["aud"] = c.Issuer, Subject(c), Audience(c, record.Audience...)
	claims["iat"], claims["nbf"], claims["exp"] = record.IssuedAt.Unix(), record.IssuedAt.Unix(), record.Expires.Unix()
	claims["jti"], claims["client_id"] = record.ID, record.Grant.ClientID
	claims.SetText("scope", record.Scope.String())
	if c.HasUser() {
		addLogin(c, claims)
		addOrganizations(c, claims, record.Org)
	}
	if c.Settings.Claims.SubjectKind && c.HasUser() {
		claims["dat"] = oauth.Object{"type": "identity"}
	} else if c.Settings.Claims.SubjectKind && c.Client.Agent {
		claims["dat"] = oauth.Object{"type": "agent"}
	}
	overlay(claims, c.Client.Claims)
	overlay(claims, c.User.AccessTokenClaims)
	overlay(claims, record.Claims)
	return claims
}

// FindAccess returns the record of an access token that this provider issued, whether or not it still works.
func FindAccess(c *core.Call, token string) (store.Token, bool) {
	if record, ok := c.Store.AccessTokens.Get(store.TokenKey(token)); ok {
		return record, true
	}
	jwt, err := jose.Parse(token)
	claims := jwt.Claims
	clientID := claims.Text("client_id")
	isMachine := claims.Text("sub") == clientID && !claims.Has("auth_time")
	if err != nil || jwt.Header.Text("typ") != typeAccess || !isMachine || c.FindClient(clientID) == nil ||
		!strings.HasPrefix(claims.Text("jti"), "tok_"+c.Store.Epoch) || !c.Keys.Signed(jwt) {
		return store.Token{}, false
	}
	record := For(&store.Grant{
		ClientID: clientID, Scope: oauth.ParseList(claims.Text("scope")), Audience: claims.Texts("aud"),
		Request: &store.AuthRequest{},
	})
	record.ID = claims.Text("jti")
	record.IssuedAt, _ = claims.Time("iat")
	record.Expires, _ = claims.Time("exp")
	_, record.Revoked = c.Store.RevokedIDs.Get(record.ID)
	return record, true
}

// RevokeAccess ends one access token. It goes by jti as well, since a signature can have a second valid form.
func RevokeAccess(c *core.Call, token string, record *store.Token) {
	c.Store.AccessTokens.Update(store.TokenKey(token), func(t *store.Token) { t.Revoked = true })
	if record.Grant.Login.Username == "" {
		// A machine's token needs no record, so only this stops it once the clock is moved back before its expiry.
		c.Store.RevokedIDs.Put(record.ID, struct{}{}, record.Expires.AddDate(1000, 0, 0))
	}
}

// Improvise returns the record that a careless provider assumes for a code or token that it does not know.
func Improvise(c *core.Call) store.Token {
	scope := oauth.List{oauth.ScopeOpenID}
	record := For(&store.Grant{ClientID: c.Client.ID, Login: c.AnyLogin(), Scope: scope, Request: &store.AuthRequest{Scope: scope}})
	record.IssuedAt, record.Expires = c.Now, c.Now.Add(c.Settings.Lifetimes.AccessToken.Std())
	return record
}

package tokens

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

var (
	scopeLimitsClaims  = core.Duty{Name: "claims.limited-by-scope", Spec: "OIDC Core 5.4"}
	hideSuspended      = core.Duty{Name: "org.hides-suspended", Spec: "AuthPI, multi-org tokens"}
	policyLimitsClaims = core.Duty{Name: "org.policy-limits-claim", Spec: "AuthPI, multi-org tokens"}
)

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return append(core.Describe(hintRules), scopeLimitsClaims, hideSuspended, policyLimitsClaims)
}

// Subject returns the sub by which the call's client knows its user, or the subject of a grant without one.
func Subject(c *core.Call) string {
	if !c.HasUser() {
		return cmp.Or(c.Grant.Subject, c.Client.ID)
	}
	return SubjectOf(c, c.User)
}

// SubjectOf returns the sub by which the call's client knows a user (OIDC Core 8).
func SubjectOf(c *core.Call, user *directory.User) string {
	if c.Client.SubjectType != "pairwise" {
		return user.Subject
	}
	sum := sha256.Sum256([]byte(sector(c.Client) + "\x00" + user.Subject + "\x00" + c.Issuer))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

func sector(client *directory.Client) string {
	for _, address := range append([]string{client.SectorIdentifierURI}, client.RedirectURIs...) {
		if u, err := url.Parse(address); err == nil && u.Hostname() != "" {
			return u.Hostname()
		}
	}
	return client.ID
}

// UserInfo returns the claims that an access token's scope releases.
func UserInfo(c *core.Call, token *store.Token) oauth.Object {
	claims := userClaims(c, token.Scope, c.Auth.UserInfoClaims)
	if c.Settings.UserInfo.NullClaims {
		for _, name := range released(c, token.Scope) {
			if !claims.Has(name) {
				claims[name] = nil
			}
		}
	}
	claims.Merge(c.User.UserInfoClaims)
	claims["sub"] = Subject(c)
	addOrganizations(c, claims, token.Org)
	for name, value := range token.Claims {
		if !slices.Contains([]string{"iss", "aud", "exp", "iat", "nbf", "jti"}, name) {
			overlay(claims, map[string]any{name: value})
		}
	}
	return claims
}

func released(c *core.Call, scope oauth.List) oauth.List {
	var names oauth.List
	for _, word := range scope {
		names = append(names, c.Settings.Scopes.Claims[word]...)
	}
	return names
}

func needsScope(s *dialect.Settings, claim string) bool {
	for _, names := range s.Scopes.Claims {
		if slices.Contains(names, claim) {
			return true
		}
	}
	return dialect.StandardClaimNames().Has(claim)
}

// userClaims returns the user's claims that the scope releases, that were asked for by name, or that need no scope.
func userClaims(c *core.Call, scope oauth.List, asked oauth.Object) oauth.Object {
	claims, allowed := oauth.Object{}, released(c, scope)
	claims.Merge(c.User.Claims)
	overlay(claims, c.Grant.Login.Claims)
	localize(claims, oauth.ParseList(c.AuthParam("claims_locales")))
	for name := range claims {
		base, _, _ := strings.Cut(name, "#")
		withheld := !allowed.Has(base) && !asked.Has(name) && needsScope(c.Settings, base)
		if withheld && c.Does(scopeLimitsClaims) || slices.Contains(c.Settings.Claims.Omit, name) {
			delete(claims, name)
		}
	}
	names := &c.Settings.Claims
	claims[names.AnonymousName], claims[names.VerifiedName] = c.User.Anonymous, c.User.Verified()
	metadata := oauth.Object{}
	metadata.Merge(c.User.Metadata)
	claims[names.MetadataName] = metadata
	delete(claims, "") // where the dialect has no name for these
	return claims
}

// localize gives each claim its value in the first of the locales for which it has one (OIDC Core 5.2).
func localize(claims oauth.Object, locales oauth.List) {
	for _, locale := range slices.Backward(locales) {
		for name, value := range claims {
			if base, tag, _ := strings.Cut(name, "#"); strings.EqualFold(tag, locale) {
				claims[base] = value
			}
		}
	}
}

// overlay merges claims that somebody typed, among which null removes a claim.
func overlay(claims oauth.Object, typed map[string]any) {
	for name, value := range typed {
		if value == nil {
			delete(claims, name)
		} else {
			claims[name] = oauth.CopyValue(value)
		}
	}
}

// addLogin says when and how the user authenticated.
func addLogin(c *core.Call, claims oauth.Object) {
	login := c.Grant.Login
	claims["auth_time"] = min(login.Time.Unix(), c.Now.Unix()) // the clock may have been moved back
	claims.SetText("sid", login.SessionID)
	claims.SetText("acr", c.Grant.ACR)
	if len(login.Methods) > 0 {
		claims["amr"] = []string(slices.Clone(login.Methods))
	}
}

// addOrganizations reads the memberships afresh, so that a refresh shows any change.
func addOrganizations(c *core.Call, claims oauth.Object, selected string) {
	if !c.Settings.Claims.Organizations || !c.HasUser() {
		return
	}
	listed := []oauth.Object{}
	for _, membership := range c.User.Memberships {
		org := c.Directory.Organization(membership.Organization)
		suspended := membership.Status == directory.Suspended || org.Status == directory.Suspended
		if selected != "" && selected != org.ID || suspended && c.Does(hideSuspended) ||
			!c.Client.MaySeeOrganization(org.ID) && c.Does(policyLimitsClaims) {
			continue
		}
		entry := oauth.Object{
			"id": org.ID, "title": nil, "scopes": append([]string{}, membership.Scopes...), "joined_at": membership.JoinedAt,
		}
		entry.SetText("title", org.Title)
		listed = append(listed, entry)
	}
	claims["organizations"] = listed
}

package register

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func invalidRedirect(format string, args ...any) *oauth.Error {
	return oauth.Refuse("invalid_redirect_uri", format, args...)
}

func refuseMetadata(err error) *oauth.Error {
	if err != nil {
		return invalidMetadata("%s", strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return nil
}

// refuseRedirects refuses the first redirect URI that is bad.
func (r *request) refuseRedirects(bad func(*url.URL) bool, reason string) *oauth.Error {
	for _, address := range r.wanted.RedirectURIs {
		if u, err := url.Parse(address); err == nil && bad(u) {
			return invalidRedirect("%q cannot be registered: %s", address, reason)
		}
	}
	return nil
}

// secure lets loopback stand in for https, since a test cannot easily have a certificate.
func secure(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Host != "" && (u.Scheme == "https" || u.Scheme == "http" && oauth.IsLoopback(u.Hostname()))
}

var metadataRules = []rule{
	{Name: "registration.response-types", Spec: "RFC 7591 2", Check: func(r *request) *oauth.Error {
		offered := r.Settings.Authorize.ResponseTypes
		for _, responseType := range r.wanted.ResponseTypes {
			if !oauth.HasResponseType(offered, oauth.ParseList(responseType)) {
				return refuseMetadata(dialect.OneOf("response_types", offered, responseType))
			}
		}
		return nil
	}},
	{Name: "registration.grant-types", Spec: "RFC 7591 2", Check: func(r *request) *oauth.Error {
		return refuseMetadata(dialect.OneOf("grant_types", r.Settings.Token.GrantTypes, r.wanted.GrantTypes...))
	}},
	{Name: "registration.types-agree", Spec: "RFC 7591 2.1", Check: func(r *request) *oauth.Error {
		if needed := grantsBehind(r.wanted.ResponseTypes); !oauth.List(r.wanted.GrantTypes).Covers(needed) {
			return invalidMetadata("these response_types need the grant_types %s", needed)
		}
		return nil
	}},
	{Name: "registration.redirect-uris-present", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		if len(r.wanted.RedirectURIs) == 0 && len(r.wanted.ResponseTypes) > 0 {
			return invalidRedirect("redirect_uris is missing")
		}
		return nil
	}},
	{Name: "registration.redirect-uri-no-fragment", Spec: "RFC 6749 3.1.2", Check: func(r *request) *oauth.Error {
		if i := slices.IndexFunc(r.wanted.RedirectURIs, func(uri string) bool { return strings.Contains(uri, "#") }); i >= 0 {
			return invalidRedirect("%q has a fragment; remove it", r.wanted.RedirectURIs[i])
		}
		return nil
	}},
	{Name: "registration.redirect-uri-syntax", Spec: "RFC 6749 3.1.2", Check: func(r *request) *oauth.Error {
		for _, address := range r.wanted.RedirectURIs {
			address, _, _ = strings.Cut(address, "#")
			if _, err := oauth.ParseRedirect(address); err != nil {
				return invalidRedirect("%v", err)
			}
		}
		return nil
	}},
	{Name: "registration.implicit-needs-https", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		implicit := r.wanted.ApplicationType == "web" && slices.Contains(r.wanted.GrantTypes, oauth.GrantImplicit)
		return r.refuseRedirects(func(u *url.URL) bool { return implicit && (u.Scheme != "https" || u.Hostname() == "localhost") },
			"a web client with the implicit grant needs https and a host other than localhost")
	}},
	{Name: "registration.web-needs-https", Spec: "RFC 9700 2.6", Check: func(r *request) *oauth.Error {
		web := r.wanted.ApplicationType != "native"
		return r.refuseRedirects(func(u *url.URL) bool { return web && u.Scheme == "http" && !oauth.IsLoopback(u.Hostname()) },
			"use https, or http on loopback; a client in the config file may have any address")
	}},
	{Name: "registration.native-redirects", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		native := r.wanted.ApplicationType == "native"
		return r.refuseRedirects(func(u *url.URL) bool { return native && u.Scheme == "http" && !oauth.IsLoopback(u.Hostname()) },
			"a native client may use http on loopback only")
	}},
	{Name: "registration.private-scheme", Spec: "RFC 8252 8.4", Check: func(r *request) *oauth.Error {
		native := r.wanted.ApplicationType == "native"
		return r.refuseRedirects(func(u *url.URL) bool { return native && !oauth.IsWeb(u) && !strings.Contains(u.Scheme, ".") },
			"a private scheme must be a reversed domain name, such as com.example.app")
	}},
	{Name: "registration.auth-method", Spec: "RFC 7591 2", Check: func(r *request) *oauth.Error {
		return refuseMetadata(r.wanted.CheckAuthMethod(r.Settings))
	}},
	{Name: "registration.one-key-source", Spec: "RFC 7591 2", Check: func(r *request) *oauth.Error {
		if r.wanted.JWKS != nil && r.wanted.JWKSURI != "" {
			return invalidMetadata("give jwks or jwks_uri, not both")
		}
		return nil
	}},
	{Name: "registration.keys", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		return refuseMetadata(r.wanted.CheckKeys())
	}},
	{Name: "registration.algorithms", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		for name, value := range r.sent {
			if value != nil && (strings.HasPrefix(name, "id_token_encrypted_") || strings.HasPrefix(name, "userinfo_encrypted_")) {
				return invalidMetadata("%s cannot be honoured: encryption is not supported", name)
			}
		}
		if r.wanted.UserInfoAlg != "" && !r.Settings.UserInfo.Signed {
			return invalidMetadata("signed UserInfo is not supported")
		}
		return refuseMetadata(r.wanted.CheckAlgorithms(r.Settings))
	}},
	{Name: "registration.choices", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		return refuseMetadata(r.wanted.CheckChoices(r.Settings))
	}},
	{Name: "registration.extensions", Spec: "the mock's client settings", Check: func(r *request) *oauth.Error {
		return refuseMetadata(r.wanted.CheckExtensions(r.Settings))
	}},
	{Name: "registration.web-addresses", Spec: "RFC 7591 2", Check: func(r *request) *oauth.Error {
		c := &r.wanted
		for _, address := range append([]string{c.ClientURI, c.LogoURI, c.PolicyURI, c.TermsURI, c.JWKSURI}, c.RequestURIs...) {
			if address != "" && oauth.Origin(address) == "" {
				return invalidMetadata("%q is not an http or https URL", address)
			}
		}
		return nil
	}},
	{Name: "registration.initiate-login-https", Spec: "OIDC Registration 2", Check: func(r *request) *oauth.Error {
		if address := r.wanted.InitiateLoginURI; address != "" && !strings.HasPrefix(address, "https://") {
			return invalidMetadata("initiate_login_uri must use https")
		}
		return nil
	}},
	{Name: "registration.logout-uris", Spec: "Back-Channel Logout 2.2", Check: func(r *request) *oauth.Error {
		return refuseMetadata(r.wanted.CheckLogoutURIs())
	}},
	{Name: "registration.sector-needed", Spec: "OIDC Core 8.1", Check: func(r *request) *oauth.Error {
		hosts := map[string]bool{}
		for _, address := range r.wanted.RedirectURIs {
			if u, err := url.Parse(address); err == nil {
				hosts[u.Hostname()] = true
			}
		}
		if r.wanted.SubjectType == "pairwise" && len(hosts) > 1 && r.wanted.SectorIdentifierURI == "" {
			return invalidMetadata("pairwise subjects with redirect URIs on several hosts need a sector_identifier_uri")
		}
		return nil
	}},
	{Name: "registration.sector-https", Spec: "OIDC Registration 5", Check: func(r *request) *oauth.Error {
		if address := r.wanted.SectorIdentifierURI; address != "" && !secure(address) {
			return invalidMetadata("sector_identifier_uri must use https, or http on loopback")
		}
		return nil
	}},
	{Name: "registration.sector-lists-redirects", Spec: "OIDC Registration 5", Check: func(r *request) *oauth.Error {
		if r.wanted.SectorIdentifierURI == "" {
			return nil
		}
		data, err := r.Provider.Outbound.Get(r.HTTP.Context(), r.wanted.SectorIdentifierURI)
		if err != nil {
			return invalidMetadata("sector_identifier_uri cannot be fetched: %v", err)
		}
		var listed oauth.List
		if json.Unmarshal(data, &listed) != nil || !listed.Covers(r.wanted.RedirectURIs) {
			return invalidMetadata("sector_identifier_uri must hold a JSON array with all the redirect_uris")
		}
		return nil
	}},
}

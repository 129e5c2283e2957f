package clients

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

const (
	redirectURI  = "http://localhost:3000/callback"
	state        = "a state &=+é"
	nonce        = "a nonce &=+é"
	badSignature = "id-token-bad-signature"
)

func TestGoOIDCInEveryDialect(t *testing.T) {
	for _, dialect := range dialects {
		t.Run(dialect, func(t *testing.T) {
			app := newApp(t, "--dialect", dialect)

			tokens := app.signIn(t)
			id, err := app.verify(t, tokens)
			must(t, "verifying the ID token", err)
			if id.Subject != "usr_alice" || id.Nonce != nonce {
				t.Errorf("sub %q and nonce %q, want usr_alice and %q", id.Subject, id.Nonce, nonce)
			}
			must(t, "verifying at_hash", id.VerifyAccessToken(tokens.AccessToken))

			// With no access token, the source refreshes before it calls UserInfo.
			refreshing := app.config.TokenSource(t.Context(), &oauth2.Token{RefreshToken: tokens.RefreshToken})
			info, err := app.provider.UserInfo(t.Context(), refreshing)
			must(t, "refreshing and calling UserInfo", err)
			if info.Subject != id.Subject {
				t.Errorf("UserInfo has sub %q, want %q", info.Subject, id.Subject)
			}
		})
	}
}

// The control for the test above: it does notice a broken provider.
func TestGoOIDCRefusesABadSignature(t *testing.T) {
	app := newApp(t, "--fault", badSignature)

	_, err := app.verify(t, app.signIn(t))

	if err == nil || !strings.Contains(err.Error(), "failed to verify signature") {
		t.Errorf("got %v, want a refused signature", err)
	}
}

// app is a relying party written as go-oidc's documentation shows.
type app struct {
	provider *oidc.Provider
	config   oauth2.Config
}

func newApp(t *testing.T, mockArgs ...string) app {
	t.Helper()
	mock := peer.Start(t, peer.Mockop(t, mockArgs...))
	provider, err := oidc.NewProvider(t.Context(), mock.Issuer)
	must(t, "discovery", err)

	var metadata struct {
		Scopes []string `json:"scopes_supported"`
	}
	must(t, "reading the scopes", provider.Claims(&metadata))
	scopes := []string{oidc.ScopeOpenID}
	if slices.Contains(metadata.Scopes, oidc.ScopeOfflineAccess) {
		scopes = append(scopes, oidc.ScopeOfflineAccess)
	}
	return app{provider: provider, config: oauth2.Config{
		ClientID: "web", ClientSecret: "web-secret", RedirectURL: redirectURI,
		Endpoint: provider.Endpoint(), Scopes: scopes,
	}}
}

func (a app) signIn(t *testing.T) *oauth2.Token {
	t.Helper()
	verifier := oauth2.GenerateVerifier()
	response := actAsAlice(t, a.config.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)))
	if response.Get("state") != state || !response.Has("code") {
		t.Fatalf("the callback has %v, want a code and the state %q", response, state)
	}
	tokens, err := a.config.Exchange(t.Context(), response.Get("code"), oauth2.VerifierOption(verifier))
	must(t, "exchanging the code", err)
	return tokens
}

func (a app) verify(t *testing.T, tokens *oauth2.Token) (*oidc.IDToken, error) {
	raw, _ := tokens.Extra("id_token").(string)
	return a.provider.Verifier(&oidc.Config{ClientID: a.config.ClientID}).Verify(t.Context(), raw)
}

// actAsAlice walks the mock's pages and returns the callback's query.
func actAsAlice(t *testing.T, address string) url.Values {
	t.Helper()
	transport, err := rpclient.NewTransport(rpclient.Network{})
	must(t, "making a transport", err)
	defer transport.Close()
	agent, err := rpclient.NewHTTPDriver(transport, rpclient.Login{}).NewAgent(t.Context())
	must(t, "making a user agent", err)

	landing, err := agent.Visit(t.Context(), rpclient.Visit{
		URL: address, StopAt: []string{redirectURI},
		User: &rpclient.User{Username: "alice", Password: "password"},
	})
	must(t, "signing in", err)
	if landing.Callback == nil {
		t.Fatalf("no callback came, after the pages %+v", landing.Pages)
	}
	return landing.Callback.URL.Query()
}

func must(t *testing.T, doing string, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%s: %v", doing, err)
	}
}

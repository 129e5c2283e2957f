package rpclient

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// The requests in this file are composed by x/oauth2, so the well-formed case
// is what a real application sends. They come back unsent and without
// credentials: a check may edit them, and reads the answer raw, because the
// library forgives wrong types and statuses.

// AuthorizationRequest asks for a code, with PKCE.
func (c Client) AuthorizationRequest(endpoint string, scopes []string, state, verifier string) Request {
	config := oauth2.Config{ClientID: c.ID, RedirectURL: c.RedirectURI, Scopes: scopes}
	// With no endpoint in the configuration, the address is "?" and the query.
	query, _ := url.ParseQuery(config.AuthCodeURL(state, oauth2.S256ChallengeOption(verifier))[1:])
	return Request{Method: http.MethodGet, URL: endpoint, Params: paramsOf(query)}
}

// CodeRequest exchanges a code. An empty verifier or redirect URI is left out.
func CodeRequest(endpoint, code, redirectURI, verifier string) Request {
	config := oauth2.Config{RedirectURL: redirectURI, Endpoint: draftEndpoint}
	var options []oauth2.AuthCodeOption
	if verifier != "" {
		options = append(options, oauth2.VerifierOption(verifier))
	}
	return draft(endpoint, func(ctx context.Context) { _, _ = config.Exchange(ctx, code, options...) })
}

// RefreshRequest redeems a refresh token.
func RefreshRequest(endpoint, refreshToken string) Request {
	config := oauth2.Config{Endpoint: draftEndpoint}
	return draft(endpoint, func(ctx context.Context) {
		_, _ = config.TokenSource(ctx, &oauth2.Token{RefreshToken: refreshToken}).Token()
	})
}

// ClientCredentialsRequest asks for a token for the client itself.
func ClientCredentialsRequest(endpoint string) Request {
	config := clientcredentials.Config{TokenURL: draftEndpoint.TokenURL, AuthStyle: draftEndpoint.AuthStyle}
	return draft(endpoint, func(ctx context.Context) { _, _ = config.Token(ctx) })
}

var draftEndpoint = oauth2.Endpoint{TokenURL: "https://draft.invalid", AuthStyle: oauth2.AuthStyleInParams}

// draft returns the form that compose tries to send, addressed to endpoint.
func draft(endpoint string, compose func(context.Context)) Request {
	var kept formKeeper
	compose(context.WithValue(context.Background(), oauth2.HTTPClient, &http.Client{Transport: &kept}))
	return Request{Method: http.MethodPost, URL: endpoint, Params: paramsOf(kept.form)}
}

type formKeeper struct{ form url.Values }

func (k *formKeeper) RoundTrip(request *http.Request) (*http.Response, error) {
	body, err := readRequestBody(request)
	if err != nil {
		return nil, err
	}
	k.form, err = url.ParseQuery(string(body))
	return nil, errors.Join(err, errors.New("a draft is not sent"))
}

//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"golang.org/x/oauth2"
)

type administrator struct{ origin, name, password string }

// initialAccessToken returns the token without which Keycloak registers no client.
// A realm file cannot hold one.
func (a administrator) initialAccessToken(ctx context.Context) (string, error) {
	cli := oauth2.Config{ClientID: "admin-cli", Endpoint: oauth2.Endpoint{
		TokenURL:  a.origin + "/realms/master/protocol/openid-connect/token",
		AuthStyle: oauth2.AuthStyleInParams,
	}}
	session, err := cli.PasswordCredentialsToken(ctx, a.name, a.password)
	if err != nil {
		return "", fmt.Errorf("signing in as Keycloak's administrator: %w", err)
	}

	response, err := cli.Client(ctx, session).Post(a.origin+"/admin/realms/"+realm+"/clients-initial-access",
		"application/json", strings.NewReader(`{"count": 1000000, "expiration": 0}`))
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusCreated {
		return "", fmt.Errorf("creating an initial access token: %s", response.Status)
	}
	var created struct{ Token string }
	err = json.NewDecoder(response.Body).Decode(&created)
	return created.Token, err
}

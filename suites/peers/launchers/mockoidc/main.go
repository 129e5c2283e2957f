// Command mockoidc starts oauth2-proxy's mockoidc as it comes, with the client
// "web" and the secret "web-secret". It has no login page, and signs only with RS256.
package main

import (
	"net"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/opvet/opvet/suites/peers/internal/launcher"
)

func main() {
	launcher.Run(func(listener net.Listener) (string, error) {
		server, err := mockoidc.NewServer(nil)
		if err != nil {
			return "", err
		}
		server.ClientID, server.ClientSecret = "web", "web-secret"
		if err := server.Start(listener, nil); err != nil {
			return "", err
		}
		return server.Issuer(), nil
	})
}

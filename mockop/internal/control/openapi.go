package control

import (
	_ "embed"
	"net/http"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

//go:embed openapi.yaml
var openAPI []byte

// describe completes the OpenAPI description with the config file's schemas of users and clients.
func describe(*hosted.Issuer, *http.Request) (any, error) {
	var description map[string]any
	if err := configfile.DecodeLiteral("openapi.yaml", openAPI, &description); err != nil {
		return nil, failure(err)
	}
	schemas := oauth.Object(description).Object("components").Object("schemas")
	for name, schema := range config.Definitions("#/components/schemas/", "User", "Client") {
		schemas[name] = schema
	}
	return description, nil
}

//go:build unix

// Command keycloak installs Keycloak from Maven Central and starts it with realm.json.
package main

import (
	"context"
	"crypto/rand"
	"embed"
	"os"
	"path/filepath"
	"strings"

	"github.com/opvet/opvet/suites/peers/internal/jdk"
	"github.com/opvet/opvet/suites/peers/internal/launcher"
)

const (
	version = "26.7.3"
	realm   = "test"
)

//go:embed realm.json
var files embed.FS

func main() {
	launcher.RunInstalled(files, install)
}

func install(ctx context.Context, workspace launcher.Workspace) (launcher.Server, error) {
	java, err := jdk.Java()
	if err != nil {
		return launcher.Server{}, err
	}
	home, err := unpack(ctx, workspace)
	if err != nil {
		return launcher.Server{}, err
	}
	options, err := workspace.JavaOptions()
	if err != nil {
		return launcher.Server{}, err
	}

	// A local cache opens no cluster port. Tracing and metrics are off by default.
	command := workspace.Command(filepath.Join(home, "bin", "kc.sh"), "start-dev", "--import-realm", "--db=dev-mem", "--cache=local",
		"--http-host=127.0.0.1", "--http-port="+workspace.Port, "--http-management-host=127.0.0.1", "--log-level=warn")
	admin := administrator{origin: workspace.Origin, name: "admin", password: rand.Text()}
	command.Env = append(os.Environ(), "JAVA="+java, "JAVA_OPTS="+strings.Join(options, " "),
		"KC_BOOTSTRAP_ADMIN_USERNAME="+admin.name, "KC_BOOTSTRAP_ADMIN_PASSWORD="+admin.password)

	variables := func(ctx context.Context) ([]string, error) {
		token, err := admin.initialAccessToken(ctx)
		return []string{"REGISTRATION_TOKEN=" + token}, err
	}
	return launcher.Server{Command: command, Issuer: workspace.Origin + "/realms/" + realm, Variables: variables}, nil
}

// unpack installs Keycloak, with the realm in the folder that --import-realm reads.
func unpack(ctx context.Context, workspace launcher.Workspace) (home string, err error) {
	artifact := "org.keycloak:keycloak-quarkus-dist:" + version + ":tar.gz"
	if err := workspace.Maven(ctx, "unpack", "-Dartifact="+artifact, "-DoutputDirectory=."); err != nil {
		return "", err
	}
	home = workspace.Path("keycloak-" + version)
	return home, os.CopyFS(filepath.Join(home, "data", "import"), files)
}

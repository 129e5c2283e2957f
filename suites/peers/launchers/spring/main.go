//go:build unix

// Command spring installs Spring Authorization Server from Maven Central and starts Provider.java.
package main

import (
	"context"
	"embed"
	"os"

	"github.com/opvet/opvet/suites/peers/internal/jdk"
	"github.com/opvet/opvet/suites/peers/internal/launcher"
)

//go:embed pom.xml application.yaml Provider.java
var files embed.FS

func main() {
	launcher.RunInstalled(files, install)
}

func install(ctx context.Context, workspace launcher.Workspace) (launcher.Server, error) {
	java, err := jdk.Java()
	if err != nil {
		return launcher.Server{}, err
	}
	if err := workspace.Maven(ctx, "build-classpath", "-Dmdep.outputFile=classpath"); err != nil {
		return launcher.Server{}, err
	}
	classpath, err := os.ReadFile(workspace.Path("classpath"))
	if err != nil {
		return launcher.Server{}, err
	}
	options, err := workspace.JavaOptions()
	if err != nil {
		return launcher.Server{}, err
	}

	command := workspace.Command(java, append(options, "--class-path", string(classpath), "Provider.java", "--server.port="+workspace.Port)...)
	return launcher.Server{Command: command, Issuer: workspace.Origin}, nil
}

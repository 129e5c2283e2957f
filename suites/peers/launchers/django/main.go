//go:build unix

// Command django installs Django OAuth Toolkit from PyPI and starts provider.py.
package main

import (
	"context"
	"embed"
	"fmt"

	"github.com/opvet/opvet/suites/peers/internal/launcher"
)

//go:embed *.py templates requirements.txt
var files embed.FS

func main() {
	launcher.RunInstalled(files, install)
}

func install(ctx context.Context, workspace launcher.Workspace) (launcher.Server, error) {
	if err := launcher.RunTied(ctx, workspace.Command("python3", "-m", "venv", "venv")); err != nil {
		return launcher.Server{}, fmt.Errorf("install Python 3.11 or later with its venv module: %w", err)
	}
	python := workspace.Path("venv/bin/python")
	pip := workspace.Command(python, "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check", "-r", "requirements.txt")
	if err := launcher.RunTied(ctx, pip); err != nil {
		return launcher.Server{}, fmt.Errorf("pip could not install the provider, which needs Python 3.11 or later: %w", err)
	}

	command := workspace.Command(python, "provider.py", "--port", workspace.Port, "--database", "provider.db")
	return launcher.Server{Command: command, Issuer: workspace.Origin}, nil
}

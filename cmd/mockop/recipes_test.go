//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/internal/manual"
)

const recipes = checkout + "/docs/mock-recipes.md"

func run(g Gomega, folder string, environment []string, script string) string {
	shell := exec.Command("sh", "-ec", script)
	shell.Dir, shell.Env = folder, append(os.Environ(), environment...)
	output, err := shell.CombinedOutput()
	g.Expect(err).NotTo(HaveOccurred(), "%s", output)
	return string(output)
}

func TestShellRecipes(t *testing.T) {
	for _, heading := range []string{"Expired token", "Denied login", "Outage", "Key rotation"} {
		t.Run(heading, func(t *testing.T) {
			g, address := NewWithT(t), start(t)
			var script, want strings.Builder
			for line := range strings.Lines(strings.Join(manual.Blocks(t, recipes, heading, "console"), "")) {
				if command, ok := strings.CutPrefix(line, "$ "); ok {
					script.WriteString(strings.ReplaceAll(command, "localhost:9400", address))
				} else {
					want.WriteString(line)
				}
			}
			environment := []string{"PATH=" + programs + ":" + os.Getenv("PATH"), "MOCKOP_ADDR=" + address, "no_proxy=localhost"}

			g.Expect(run(g, t.TempDir(), environment, script.String())).To(Equal(want.String()))
		})
	}
}

// The library is published from the files on disk, so that the state of the checkout's own repository plays no part.
// Fixed dates give the same version each time, and so hits in the build cache.
const publish = `
export GIT_AUTHOR_DATE=2026-01-01T00:00:00Z GIT_COMMITTER_DATE=2026-01-01T00:00:00Z
git init -q
git symbolic-ref HEAD refs/heads/main
git add -A
git -c user.name=test -c user.email=test@example.invalid commit -qm Publish
`

const consume = `
go mod init myapp.invalid
go get github.com/opvet/opvet@main
go test -mod=mod .
go list -deps -test .
`

func TestGoRecipeInAnotherModule(t *testing.T) {
	g := NewWithT(t)
	library, app := t.TempDir(), t.TempDir()
	g.Expect(copyFromCheckout(library, "go.mod", "go.sum", "internal", "mockop")).To(Succeed())
	g.Expect(copyFromCheckout(app, "go.sum")).To(Succeed())
	g.Expect(os.WriteFile(filepath.Join(app, "provider_test.go"), []byte(manual.Blocks(t, recipes, "Go test", "go")[0]), 0o600)).To(Succeed())

	// A module cache of its own keeps this version out of the user's, which serves the dependencies.
	own := strings.Fields(run(g, checkout, nil, "go env GOPROXY"))[0]
	cache := strings.TrimSpace(run(g, checkout, nil, "go env GOMODCACHE"))
	environment := []string{
		"GOMODCACHE=" + t.TempDir(), "GOPROXY=file://" + cache + "/cache/download," + own, "GOSUMDB=off", "GOPRIVATE=github.com/opvet",
		"GONOPROXY=github.com/opvet", "GOFLAGS=-modcacherw -trimpath", "GOWORK=off", "CGO_ENABLED=0",
		"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + library + ".insteadOf", "GIT_CONFIG_VALUE_0=https://github.com/opvet/opvet",
	}
	run(g, library, environment, publish)

	output := run(g, app, environment, consume)

	g.Expect(output).To(And(MatchRegexp(`ok\s+myapp.invalid`), ContainSubstring("\ngithub.com/opvet/opvet/mockop\n")))
	g.Expect(output).NotTo(MatchRegexp(`(?m)^github.com/(onsi|cucumber|go-rod|spf13)/`))
}

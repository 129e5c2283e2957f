package browser

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/manual"
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

// saveRecipe writes a recipe into a new folder that has the peers' node_modules.
func saveRecipe(t *testing.T, heading, language, name string, addresses *strings.Replacer) string {
	t.Helper()
	folder := t.TempDir()
	recipe := manual.Blocks(t, peer.Path("../../docs/mock-recipes.md"), heading, language)[0]
	must(t, os.WriteFile(filepath.Join(folder, name), []byte(addresses.Replace(recipe)), 0o600))
	must(t, os.Symlink(peer.Path("node_modules"), filepath.Join(folder, "node_modules")))
	return folder
}

func expectGreeting(t *testing.T, origin string) {
	t.Helper()
	page := startChromium(t).MustPage().MustNavigate(origin)
	press(page, "bob")
	press(page, "allow")
	expect(t, "the page", page.MustElementR("body", "^(Hello|Not signed in)").MustText(), "Hello, Bob Example")
}

func TestNodeAppRecipe(t *testing.T) {
	mock := peer.Start(t, peer.Mockop(t))
	free, err := net.Listen("tcp", "localhost:0")
	must(t, err)
	port := strconv.Itoa(free.Addr().(*net.TCPAddr).Port)
	node := exec.Command("node", "app.mjs")
	node.Dir = saveRecipe(t, "Node app", "js", "app.mjs", strings.NewReplacer("http://localhost:9400", mock.Issuer, "3000", port))
	must(t, free.Close())

	peer.Start(t, node)

	expectGreeting(t, "http://localhost:"+port)
}

func TestSinglePageAppRecipe(t *testing.T) {
	mock := peer.Start(t, peer.Mockop(t, "--any-client"))
	folder := saveRecipe(t, "Single-page app", "html", "index.html", strings.NewReplacer("http://localhost:9400", mock.Issuer))
	files := httptest.NewServer(http.FileServer(http.Dir(folder)))
	t.Cleanup(files.Close)

	expectGreeting(t, files.URL)
}

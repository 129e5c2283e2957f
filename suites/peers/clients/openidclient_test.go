package clients

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

var dialects = []string{"standard", "authpi", "authorizer", "multitenant", "authrim", "authgear"}

func TestMain(m *testing.M) { peer.Main(m) }

func TestOpenIDClientInEveryDialect(t *testing.T) {
	for _, dialect := range dialects {
		t.Run(dialect, func(t *testing.T) {
			mock := peer.Start(t, peer.Mockop(t, "--dialect", dialect))
			if output, err := runNodeTest(t, "dialect", mock); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func TestOpenIDClientInTheStandardDialect(t *testing.T) {
	for _, topic := range []string{"flows", "tokens", "registration"} {
		t.Run(topic, func(t *testing.T) {
			mock := peer.Start(t, peer.Mockop(t))
			if output, err := runNodeTest(t, topic, mock); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

// The control for the tests above: they do notice a broken provider.
func TestOpenIDClientRefusesABadSignature(t *testing.T) {
	mock := peer.Start(t, peer.Mockop(t, "--fault", badSignature))

	output, err := runNodeTest(t, "dialect", mock)

	if err == nil || !strings.Contains(output, "signature verification failed") {
		t.Errorf("got %v, want a refused signature:\n%s", err, output)
	}
}

func runNodeTest(t *testing.T, topic string, mock peer.Process) (string, error) {
	t.Helper()
	command := peer.Node(t, filepath.Join("clients", "openid-client", topic+".test.js"))
	command.Env = append(os.Environ(), "ISSUER="+mock.Issuer)
	output, err := command.CombinedOutput()
	return string(output), err
}

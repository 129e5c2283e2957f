package clients

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

var dialects = []string{"standard", "authpi", "authorizer", "multitenant", "authrim", "authgear"}

func TestMain(m *testing.M) { peer.Main(m) }

func TestOpenIDClientInEveryDialect(t *testing.T) {
	for _, dialect := range dialects {
		t.Run(dialect, func(t *testing.T) { runNodeTest(t, "dialect", "--dialect", dialect) })
	}
}

func TestOpenIDClientInTheStandardDialect(t *testing.T) {
	for _, topic := range []string{"flows", "tokens", "registration"} {
		t.Run(topic, func(t *testing.T) { runNodeTest(t, topic) })
	}
}

func TestOpenIDClientRefusesABadSignature(t *testing.T) {
	runNodeTest(t, "forged", "--fault", badSignature)
}

// runNodeTest runs one file of openid-client tests against a mock of its own.
func runNodeTest(t *testing.T, topic string, mockArgs ...string) {
	t.Helper()
	mock := peer.Start(t, peer.Mockop(t, mockArgs...))
	command := peer.Node(t, filepath.Join("clients", "openid-client", topic+".test.js"))
	command.Env = append(os.Environ(), "ISSUER="+mock.Issuer)
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

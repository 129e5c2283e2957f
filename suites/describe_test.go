package suites_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/onsi/ginkgo/v2"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites"
)

const teamFault = "TEAM_SUITE_FAULT"

// TestTeamSuite is a team's own Ginkgo suite. Ginkgo runs once in a process, so
// the test below starts it in one of its own.
func TestTeamSuite(t *testing.T) {
	fault, wanted := os.LookupEnv(teamFault)
	if !wanted {
		t.Skip("started by TestDescribeMountsTheChecks")
	}
	ginkgo.BeforeSuite(func() {
		provider := mockop.Start(ginkgo.GinkgoT(), mockop.Config{Faults: strings.Fields(fault)})
		ginkgo.GinkgoT().Setenv("ISSUER", provider.Issuer())
	})
	suites.Describe("testdata/team.yaml")
	ginkgo.RunSpecs(t, "A team's suite")
}

func TestDescribeMountsTheChecks(t *testing.T) {
	run := func(fault string) (string, error) {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestTeamSuite$", "-ginkgo.no-color", "-ginkgo.label-filter=pkce.wrong-verifier")
		cmd.Env = append(os.Environ(), teamFault+"="+fault, "OPVET_AGENT=http")
		output, err := cmd.CombinedOutput()
		return string(output), err
	}
	if output, err := run(""); err != nil || !strings.Contains(output, "1 Passed") {
		t.Errorf("a sound provider: %v\n%s", err, output)
	}
	if output, err := run("pkce-verifier-unchecked"); err == nil || !strings.Contains(output, "expected the error invalid_grant") {
		t.Errorf("a faulty provider: %v\n%s", err, output)
	}
}

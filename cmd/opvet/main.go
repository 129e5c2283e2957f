// Command opvet vets an OpenID Provider and writes a compliance report.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/cli"
)

const (
	variablePrefix = "OPVET"
	cannotJudge    = 2
)

// exitStatus ends the program with a status, when all has been said already.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	err := newRootCommand().Execute()
	var status exitStatus
	if err != nil && !errors.As(err, &status) {
		fmt.Fprintln(os.Stderr, "opvet:", cli.Text(err.Error()))
		status = cannotJudge
	}
	os.Exit(int(status))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "opvet",
		Short: "Vet an OpenID Provider and write a compliance report",
		Long: `opvet drives a browser through every flow of an OpenID Provider, judges what
comes back by the standards, and writes a compliance report.

Every flag has a variable: --client-secret is OPVET_CLIENT_SECRET.
Exit status: 0 nothing failed, 1 something failed, 2 opvet could not judge.`,
		Example: `  opvet run
  opvet init --issuer https://op.example.com
  opvet run --target opvet.yaml
  opvet explain pkce.wrong-verifier`,
	}
	root.AddCommand(newRunCommand(), newInitCommand(), newListCommand(), newExplainCommand(), newStepsCommand(), newReportCommand())
	cli.Prepare(root, variablePrefix)
	return root
}

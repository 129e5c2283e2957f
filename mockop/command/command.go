// Package command is the command line of the mockop program: flags and wiring.
// It lies here because only packages below mockop can import the provider's internals.
package command

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop/internal/standalone"
)

// Run runs mockop with the arguments after the program's name, and returns its exit status.
// A server runs until the context ends.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetOut(stdout)
	root.SetErr(stderr)
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(stderr, "mockop:", cli.Text(err.Error()))
		return 1
	}
	return 0
}

func newRootCommand() *cobra.Command {
	var provider providerFlags
	var server standalone.Server
	root := &cobra.Command{
		Use:   "mockop",
		Short: "A complete OpenID Provider for tests",
		Long: `mockop is an OpenID Provider for development and tests. It works without any
configuration, imitates documented providers, and misbehaves on request.

Every flag has a variable: --auto-login is MOCKOP_AUTO_LOGIN.
A flag beats its variable, and both beat the config file.`,
		Example: `  mockop
  mockop --auto-login alice --any-client
  mockop --dialect authpi --fault token-unavailable
  mockop --config mockop.yaml --keys keys.json --tls
  mockop token --user bob`,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if server.File, err = provider.load(command); err != nil {
				return err
			}
			server.Stdout, server.Stderr = command.OutOrStdout(), command.ErrOrStderr()
			return server.Run(command.Context())
		},
	}
	addAddressFlags(root, &server.Address, "where to listen; port 0 picks a free one")
	root.Flags().StringVar(&server.KeyFile, "tls-key", "", "the PEM `FILE` with the key of --tls-cert")
	root.Flags().BoolVar(&server.Quiet, "quiet", false, "print no line per request")
	provider.add(root)
	root.AddCommand(newTokenCommand(), newHealthCommand(), newConfigCommand(), newFaultsCommand(), newCACommand())
	cli.Prepare(root, "MOCKOP")
	return root
}

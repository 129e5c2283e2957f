package command

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/standalone"
)

// remoteFlags find a running server. They have the server's names, so that one set of variables serves both.
type remoteFlags struct{ standalone.Remote }

func (r *remoteFlags) add(command *cobra.Command) {
	addAddressFlags(command, &r.Address, "where the server listens")
	command.Flags().StringVar(&r.Issuer, "issuer", "", "the `URL` or path of the issuer; a loopback URL stands in for --addr")
}

func (r *remoteFlags) locate(command *cobra.Command) standalone.Remote {
	remote := r.Remote
	issuer, err := url.Parse(r.Issuer)
	if err == nil && !command.Flags().Changed("addr") && oauth.IsLoopback(issuer.Hostname()) && issuer.Port() != "" {
		remote.HostPort, remote.On = issuer.Host, issuer.Scheme == "https"
	}
	return remote
}

func newHealthCommand() *cobra.Command {
	var server remoteFlags
	command := &cobra.Command{
		Use: "health", Args: cobra.NoArgs,
		Short:   "Exit with 0 if a server is ready and with 1 if not, for container health checks",
		Example: "  mockop health\n  mockop health --addr localhost:8443 --tls",
		RunE: func(command *cobra.Command, _ []string) error {
			var answer struct{ Status, Issuer string }
			if err := server.locate(command).Call(command.Context(), http.MethodGet, "health", nil, &answer); err != nil {
				return err
			}
			if answer.Status != "ok" {
				return errors.New("what answers there is not mockop; give the server's --addr")
			}
			_, err := fmt.Fprintln(command.OutOrStdout(), "ok", cli.Text(answer.Issuer))
			return err
		},
	}
	server.add(command)
	return command
}

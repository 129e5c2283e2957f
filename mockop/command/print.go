package command

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/site"
	"github.com/opvet/opvet/mockop/internal/standalone"
)

func newConfigCommand() *cobra.Command {
	var provider providerFlags
	var schema bool
	command := &cobra.Command{
		Use: "config", Args: cobra.NoArgs,
		Short: "Print the effective configuration, as a file to start from",
		Example: `  mockop config > mockop.yaml
  mockop config --dialect authgear
  mockop config --schema > mockop.schema.json`,
		RunE: func(command *cobra.Command, _ []string) error {
			if schema {
				_, err := io.WriteString(command.OutOrStdout(), config.Schema)
				return err
			}
			file, err := provider.load(command)
			if err != nil {
				return err
			}
			text := file.YAML()
			// A trial start finds what is wrong with the flags. It must not make a keys file.
			for _, issuer := range file.All() {
				issuer.Keys = ""
			}
			if _, err := site.New(file, "http://"+defaultAddress, nil); err != nil {
				return err
			}
			_, err = io.WriteString(command.OutOrStdout(), text)
			return err
		},
	}
	provider.add(command)
	command.Flags().BoolVar(&schema, "schema", false, "print the config file's JSON Schema instead")
	return command
}

func newFaultsCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "faults", Args: cobra.NoArgs,
		Short:   "List the ways in which mockop can misbehave",
		Example: "  mockop faults | grep outage\n  mockop faults --json",
		RunE: func(command *cobra.Command, _ []string) error {
			if asJSON {
				return printJSON(command, mockop.Faults())
			}
			table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, fault := range mockop.Faults() {
				if fault.Dialect != "" {
					fault.Summary += " Dialect: " + fault.Dialect + "."
				}
				fmt.Fprintf(table, "%s\t%s\t%s\n", fault.Name, fault.Kind, fault.Summary)
			}
			return table.Flush()
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print an array of {name, summary, kind, dialect}")
	return command
}

func completeFaults(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	for _, fault := range mockop.Faults() {
		names = append(names, cobra.CompletionWithDesc(fault.Name, fault.Summary))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func newCACommand() *cobra.Command {
	var tls standalone.TLS
	command := &cobra.Command{
		Use: "ca", Args: cobra.NoArgs,
		Short:   "Print the certificate of the authority behind --tls, for clients to trust",
		Example: "  mockop ca > ca.pem",
		RunE: func(command *cobra.Command, _ []string) error {
			authority, _, err := tls.Authority()
			if err != nil {
				return err
			}
			_, err = command.OutOrStdout().Write(authority.PEM())
			return err
		},
	}
	addAuthorityFlag(command, &tls)
	return command
}

func printJSON(command *cobra.Command, value any) error {
	encoder := json.NewEncoder(command.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

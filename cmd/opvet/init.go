package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/internal/starter"
	"github.com/opvet/opvet/suites/target"
)

func newInitCommand() *cobra.Command {
	var config target.Config
	var path string
	command := &cobra.Command{
		Use:   "init --issuer URL",
		Short: "Write a commented target file for a provider",
		Long: `Init reads the provider's discovery document and writes a target file that says
what to register, and which checks each further item unlocks. It never replaces
a file.`,
		Example: "  opvet init --issuer https://op.example.com\n  opvet init --issuer https://op.internal --ca-file ca.pem --target staging.yaml",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if config.Issuer == "" {
				return errors.New("init needs --issuer, the provider's URL")
			}
			if err := config.Validate(); err != nil {
				return err
			}
			if err := absolute(&config.Network.CAFile); err != nil {
				return err
			}
			text, err := starter.TargetFile(command.Context(), &config)
			if err != nil {
				return fmt.Errorf("%w\nCheck --issuer, and for a private CA give --ca-file", err)
			}
			if err := create(path, text); err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "Wrote %[1]s. Set the variables that it names, then run:\n  opvet run --target %[1]s\n", cli.Text(path))
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVar(&config.Issuer, "issuer", "", "issuer `URL` of the provider")
	flags.StringVar(&config.Network.CAFile, "ca-file", "", "PEM `FILE` of a private CA")
	flags.StringVar(&config.Profile, "profile", "standard", "provider profile `NAME`")
	flags.StringVar(&path, "target", "opvet.yaml", "`FILE` to write")
	cli.Complete(command, "profile", target.ProfileNames()...)
	return command
}

// absolute keeps a path true in a target file that is written to another folder.
func absolute(path *string) (err error) {
	if *path != "" {
		*path, err = filepath.Abs(*path)
	}
	return err
}

func create(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already; remove it, or name another file with --target", path)
	}
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	return errors.Join(err, file.Close())
}

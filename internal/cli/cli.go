// Package cli holds what both programs do alike on the command line: variables
// for flags, the version, and errors that stay text in a terminal. It imports
// nothing from this module.
package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// version is set by the linker in a release build.
var version string

// Version is the release, or what the Go tool knows of the build.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Prepare gives a root command its version, and every flag below it a variable:
// with the prefix OPVET, --client-id has OPVET_CLIENT_ID. A flag beats its variable.
func Prepare(root *cobra.Command, prefix string) {
	root.Version = Version()
	root.SilenceUsage, root.SilenceErrors = true, true
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, command.CommandPath())
	})
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		var problems []error
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			name := Variable(prefix, flag.Name)
			value := os.Getenv(name)
			if flag.Changed || value == "" || flag.Name == "help" || flag.Name == "version" {
				return
			}
			if err := command.Flags().Set(flag.Name, value); err != nil {
				problems = append(problems, fmt.Errorf("%s: %w", name, err))
			}
		})
		return errors.Join(problems...)
	}
}

// Variable is the name of a flag's variable.
func Variable(prefix, flag string) string {
	return prefix + "_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// Complete offers fixed words for a flag in shell completion.
func Complete(command *cobra.Command, flag string, words ...string) {
	// It fails only for a flag that does not exist.
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// Text spells out the control characters in text, line breaks aside, so that
// what came from a file or a provider cannot drive the terminal.
func Text(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if r == '\n' || unicode.IsGraphic(r) {
			shown.WriteRune(r)
		} else {
			shown.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return shown.String()
}

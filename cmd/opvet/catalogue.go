package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/features"
	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/internal/runner"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites"
)

const featuresUsage = "include the .feature files under `DIR` (repeatable)"

// listed is an entry of opvet list --json.
type listed struct {
	ID      string         `json:"id"`
	Title   string         `json:"title"`
	Engine  reports.Engine `json:"engine"`
	Level   reports.Level  `json:"level"`
	Spec    reports.Spec   `json:"spec"`
	Profile string         `json:"profile,omitempty"`
}

func newListCommand() *cobra.Command {
	var asJSON bool
	var folders []string
	command := &cobra.Command{
		Use: "list", Short: "List the checks", Args: cobra.NoArgs,
		Example: "  opvet list\n  opvet list --json",
		RunE: func(command *cobra.Command, _ []string) error {
			catalogue, err := suites.Catalogue(folders...)
			if err != nil {
				return err
			}
			entries := make([]listed, len(catalogue))
			for i, c := range catalogue {
				r := c.Result()
				entries[i] = listed{r.ID, r.Title, r.Engine, r.Level, r.Spec, c.Profile}
			}
			if asJSON {
				encoder := json.NewEncoder(command.OutOrStdout())
				encoder.SetIndent("", "  ")
				return encoder.Encode(entries)
			}
			table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, e := range entries {
				fmt.Fprintf(table, "%s\t%s\t%s (%s)\n", e.ID, e.Level, cli.Text(e.Title), cli.Text(citation(e.Spec)))
			}
			return table.Flush()
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print an array of {id, title, engine, level, spec}")
	command.Flags().StringArrayVar(&folders, "features", nil, featuresUsage)
	return command
}

func citation(spec reports.Spec) string { return spec.Name + ", " + spec.Section }

func newExplainCommand() *cobra.Command {
	var folders []string
	command := &cobra.Command{
		Use: "explain CHECK", Short: "Say what a check sends and requires, why, and how to mend a failure",
		Example: "  opvet explain pkce.wrong-verifier",
		Args: func(_ *cobra.Command, arguments []string) error {
			if len(arguments) != 1 {
				return fmt.Errorf("explain takes one check ID, not %d; opvet list shows them", len(arguments))
			}
			return nil
		},
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			catalogue, _ := suites.Catalogue()
			return runner.IDs(catalogue), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(command *cobra.Command, arguments []string) error {
			catalogue, err := suites.Catalogue(folders...)
			if err != nil {
				return err
			}
			ids := runner.IDs(catalogue)
			at := slices.Index(ids, arguments[0])
			if at < 0 {
				return fmt.Errorf("there is no check %q; did you mean %s?", arguments[0], configfile.Nearest(arguments[0], ids))
			}
			explain(command.OutOrStdout(), catalogue[at])
			return nil
		},
	}
	command.Flags().StringArrayVar(&folders, "features", nil, featuresUsage)
	return command
}

func explain(w io.Writer, c check.Check) {
	r := c.Result()
	rerun := "opvet run --only " + c.ID
	if c.Profile != "" {
		rerun += " --profile " + c.Profile
	}
	fmt.Fprintf(w, "%s\n%s\n", c.ID, cli.Text(c.Title))
	for _, part := range [][2]string{
		{"Level", strings.ToUpper(string(r.Level)) + " in " + citation(r.Spec)}, {"Link", r.Spec.URL},
		{"What is sent", c.Sends}, {"What is required", c.Requires}, {"Why it matters", c.Why},
		{"How it is usually mended", c.Mend}, {"To run it alone", rerun},
	} {
		if part[1] != "" {
			fmt.Fprintf(w, "\n%s\n%s\n", part[0], indented(cli.Text(part[1])))
		}
	}
}

func indented(text string) string {
	const width = 78
	lines := []string{" "}
	for _, word := range strings.Fields(text) {
		if last := lines[len(lines)-1]; len(last) > 1 && len(last)+len(word) > width {
			lines = append(lines, " ")
		}
		lines[len(lines)-1] += " " + word
	}
	return strings.Join(lines, "\n")
}

func newStepsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "steps", Short: "List the steps and tags for your own .feature files", Args: cobra.NoArgs,
		Example: "  opvet steps\n  opvet run --target opvet.yaml --features ./features",
		Run:     func(command *cobra.Command, _ []string) { features.WriteVocabulary(command.OutOrStdout()) },
	}
}

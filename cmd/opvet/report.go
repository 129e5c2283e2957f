package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/opvet/opvet/reports"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Merge shards, compare runs or write a baseline",
		Long:  "Work with the results of earlier runs. Each RESULTS is a results.json or its folder.",
		// Without these, cobra answers a mistyped subcommand with help and exit 0.
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say what to do: opvet report merge, compare or baseline")
		},
	}
	cmd.AddCommand(newMergeCommand(), newCompareCommand(), newBaselineCommand())
	return cmd
}

func newMergeCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:     "merge RESULTS...",
		Short:   "Join the shards of one run into one report",
		Long:    "Join the shards of one run into one report, and exit as the whole run would have.",
		Example: "  opvet report merge shard-1 shard-2 shard-3 --out opvet-report",
		RunE: func(cmd *cobra.Command, paths []string) error {
			shards, err := loadRuns(paths, 1)
			if err != nil {
				return err
			}
			run, err := reports.Merge(shards...)
			if err != nil {
				return err
			}
			if err := run.Write(out); err != nil {
				return err
			}
			run.Summarize(cmd.OutOrStdout(), showsColour(cmd.OutOrStdout()))
			fmt.Fprintln(cmd.OutOrStdout(), "Report:", filepath.Join(out, "report.html"))
			return exitWith(run.ExitStatus())
		},
	}
	cmd.Flags().StringVar(&out, "out", "opvet-report", "`folder` for the merged report")
	return cmd
}

func newCompareCommand() *cobra.Command {
	var out string
	var matrix, differences bool
	cmd := &cobra.Command{
		Use:   "compare RESULTS RESULTS...",
		Short: "Show what changed between two runs, or several providers side by side",
		Long: `Two runs are read as before and after, and a regression exits 1.
Three or more are shown as a matrix. NAME=RESULTS names a column.`,
		Example: `  opvet report compare last-week opvet-report
  opvet report compare --matrix --differences ours=a theirs=b --out matrix.html`,
		RunE: func(cmd *cobra.Command, args []string) error {
			runs, err := loadLabelled(args)
			if err != nil {
				return err
			}
			comparison := reports.Compare(runs[0], runs[1])
			if matrix || len(runs) > 2 {
				comparison = reports.Matrix(runs...)
			}
			comparison.Summarize(cmd.OutOrStdout(), showsColour(cmd.OutOrStdout()), differences)
			if out != "" {
				if extension := strings.ToLower(filepath.Ext(out)); extension != ".html" && extension != ".htm" {
					out = filepath.Join(out, "compare.html")
				}
				if err := comparison.WriteHTML(out); err != nil {
					return err
				}
				fmt.Fprintln(cmd.OutOrStdout(), "Comparison:", out)
			}
			return exitWith(comparison.ExitStatus())
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "also write a page to `path`: an .html file, or a folder for compare.html")
	cmd.Flags().BoolVar(&matrix, "matrix", false, "read two runs as two providers, not as before and after")
	cmd.Flags().BoolVar(&differences, "differences", false, "print only the rows of a matrix that differ")
	return cmd
}

func newBaselineCommand() *cobra.Command {
	var out string
	var acceptErrors bool
	cmd := &cobra.Command{
		Use:   "baseline RESULTS...",
		Short: "Write a baseline that accepts a run's findings",
		Long: `Write a baseline that accepts a run's failures and warnings, for "opvet run --baseline".
A file that exists is brought up to date: its reasons stay, and stale entries go.`,
		Example: "  opvet report baseline opvet-report --out baseline.yaml",
		RunE: func(cmd *cobra.Command, paths []string) error {
			runs, err := loadRuns(paths, 1)
			if err != nil {
				return err
			}
			baseline, err := earlierBaseline(out)
			if err != nil {
				return err
			}
			if err := baseline.Update(runs, acceptErrors); err != nil {
				return err
			}
			if out == "" {
				_, err := fmt.Fprint(cmd.OutOrStdout(), baseline)
				return err
			}
			backup, err := baseline.Save(out)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Baseline: %s (entries: %d)\n", out, len(baseline.Known))
			if backup != "" {
				fmt.Fprintln(cmd.OutOrStdout(), "The earlier file, with its comments and layout:", backup)
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`file` to write or bring up to date (default: standard output)")
	cmd.Flags().BoolVar(&acceptErrors, "accept-errors", false, "also accept the checks that could not be judged")
	return cmd
}

func earlierBaseline(path string) (*reports.Baseline, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return &reports.Baseline{}, nil
	}
	baseline, err := reports.LoadBaseline(path)
	if err != nil {
		return nil, fmt.Errorf("%s exists and is not a valid baseline; mend it or choose another --out:\n%w", path, err)
	}
	return baseline, nil
}

func loadRuns(paths []string, atLeast int) ([]*reports.Run, error) {
	if len(paths) < atLeast {
		return nil, fmt.Errorf("give at least %d RESULTS: the results.json of a run, or its folder", atLeast)
	}
	runs := make([]*reports.Run, len(paths))
	problems := make([]error, len(paths))
	for i, path := range paths {
		runs[i], problems[i] = reports.Load(path)
	}
	return runs, errors.Join(problems...)
}

// loadLabelled names each run as NAME=RESULTS says, or else after its path.
func loadLabelled(args []string) ([]reports.Labelled, error) {
	labelled := make([]reports.Labelled, len(args))
	paths := make([]string, len(args))
	for i, arg := range args {
		name, path, named := strings.Cut(arg, "=")
		if _, err := os.Stat(arg); err == nil || !named {
			name, path = "", arg
		}
		labelled[i].Label, paths[i] = name, path
	}
	runs, err := loadRuns(paths, 2)
	if err != nil {
		return nil, err
	}
	for i, label := range shortNames(paths) {
		labelled[i].Run = runs[i]
		if labelled[i].Label == "" {
			labelled[i].Label = label
		}
	}
	return labelled, nil
}

// shortNames gives each path's last telling part, or the path if two share it.
func shortNames(paths []string) []string {
	names := make([]string, len(paths))
	uses := map[string]int{}
	for i, path := range paths {
		if filepath.Base(path) == "results.json" && filepath.Dir(path) != "." {
			path = filepath.Dir(path)
		}
		names[i] = strings.TrimSuffix(filepath.Base(path), ".json")
		uses[names[i]]++
	}
	for i, name := range names {
		if uses[name] > 1 {
			names[i] = paths[i]
		}
	}
	return names
}

func exitWith(status int) error {
	if status == 0 {
		return nil
	}
	return exitStatus(status)
}

func showsColour(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

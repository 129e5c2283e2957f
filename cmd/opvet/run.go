package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/internal/runner"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites"
	"github.com/opvet/opvet/suites/target"
)

func newRunCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run",
		Short: "Vet a provider and write the reports",
		Long: `Run vets a provider and writes report.html, results.json, junit.xml and
summary.md. With no target and no issuer, it vets the embedded mock.

Exit status: 0 nothing failed, 1 something failed, 2 opvet could not judge.`,
		Example: `  opvet run
  opvet run --issuer https://op.example.com --user alice --password "$PASSWORD"
  opvet run --target opvet.yaml --baseline baseline.yaml
  opvet run --mock authpi --only 'pkce.*'`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := flags.validate(command.Flags()); err != nil {
				return err
			}
			ctx, release := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
			defer release()
			run, err := flags.vet(ctx, command)
			if err != nil {
				return err
			}
			return publish(run, flags.out, command.OutOrStdout())
		},
	}
	flags.declare(command)
	return command
}

// vet finds every problem with the input before it sends anything.
func (f *runFlags) vet(ctx context.Context, command *cobra.Command) (*reports.Run, error) {
	config, mockName, stop, err := f.open()
	if err != nil {
		return nil, err
	}
	defer stop()
	parallel := cmp.Or(f.parallel, config.Limits.Parallel)
	if f.headed && parallel == 0 {
		parallel = 1
	}
	catalogue, catalogueErr := suites.Catalogue(f.features...)
	baseline, baselineErr := f.loadBaseline()
	browser, browserErr := check.ChooseBrowser(f.agent, f.headed, command.ErrOrStderr())
	if err := errors.Join(config.Complete(), catalogueErr, baselineErr, browserErr); err != nil {
		return nil, err
	}
	profile, _ := target.FindProfile(config.Profile) // Complete has accepted it
	shard, _ := f.parseShard()                       // and validate this
	plan, err := runner.Select(catalogue, runner.Selection{Profile: profile.Name, Only: f.only, Skip: f.skip, Shard: shard})
	if err != nil {
		return nil, err
	}
	if err := ensureWritable(f.out); err != nil {
		return nil, fmt.Errorf("cannot write to --out %s; choose another folder: %w", f.out, err)
	}

	fmt.Fprintf(command.OutOrStdout(), "Vetting %s under the %s profile\n", cli.Text(config.Issuer), profile.Name)
	run := runner.Runner{
		Config: config, Parallel: parallel, Repeat: f.repeat, Console: command.OutOrStdout(),
		Options: check.Options{Browser: browser, Headed: f.headed, Slow: f.slow, LoopbackOnly: f.embedded() || check.LoopbackOnly()},
	}.Run(ctx, plan)
	run.Version, run.FailOn, run.Shard, run.Command = cli.Version(), reports.Level(f.failOn), shard, rerunCommand(command.Flags())
	run.Target.Profile, run.Target.Mock = profile.Name, mockName
	run.Accept(profile.Deviations)
	run.ApplyBaseline(baseline, runner.IDs(catalogue))
	run.Conclude()
	if !f.showSecrets {
		run.Mask(config.Secrets())
	}
	return run, nil
}

func (f *runFlags) loadBaseline() (*reports.Baseline, error) {
	if f.baseline == "" {
		return nil, nil
	}
	return reports.LoadBaseline(f.baseline)
}

func ensureWritable(folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	probe, err := os.CreateTemp(folder, ".opvet-")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func publish(run *reports.Run, folder string, console io.Writer) error {
	run.Summarize(console, showsColour(console))
	if err := errors.Join(run.Write(folder), run.WriteLoginScreenshot(folder, console)); err != nil {
		return err
	}
	page, err := filepath.Abs(filepath.Join(folder, "report.html"))
	if err != nil {
		return err
	}
	fmt.Fprintln(console, "Report:", cli.Text(page))
	return exitStatus(run.ExitStatus())
}

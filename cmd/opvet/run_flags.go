package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

type runFlags struct {
	targetFlags
	agent, baseline, failOn, shard, out string
	only, skip, features                []string
	parallel, repeat                    int
	slow, headed, showSecrets           bool
}

func (f *runFlags) declare(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.file, "target", "", "target `FILE` that describes the provider (opvet init writes one)")
	flags.StringVar(&f.issuer, "issuer", "", "issuer `URL` of the provider")
	flags.StringVar(&f.user, "user", "", "`NAME` to sign in with")
	flags.StringVar(&f.password, "password", "", "the user's `PASSWORD`; safer in OPVET_PASSWORD")
	flags.StringVar(&f.clientID, "client-id", "", "`ID` of a registered client; without one, opvet registers its own")
	flags.StringVar(&f.clientSecret, "client-secret", "", "the client's `SECRET`; safer in OPVET_CLIENT_SECRET")
	flags.StringVar(&f.redirectURI, "redirect-uri", "", "a redirect `URI` of the client; nothing has to listen there")
	flags.StringVar(&f.mock, "mock", "", "vet the embedded mock in this `DIALECT`: "+strings.Join(mockop.Dialects(), ", "))
	flags.StringSliceVar(&f.faults, "fault", nil, "turn on the mock's fault `NAME` (repeatable; mockop faults lists them)")
	flags.StringVar(&f.profile, "profile", "", "also check what provider `NAME` documents: "+strings.Join(target.ProfileNames(), ", "))
	flags.StringVar(&f.agent, "agent", check.AutoAgent, "user agent: `auto`, browser or http")
	flags.BoolVar(&f.headed, "headed", false, "show the browser")
	flags.StringSliceVar(&f.only, "only", nil, "run only the checks whose ID matches `GLOB` (repeatable)")
	flags.StringSliceVar(&f.skip, "skip", nil, "leave out the checks whose ID matches `GLOB` (repeatable)")
	flags.StringArrayVar(&f.features, "features", nil, "also run the .feature files under `DIR` (repeatable)")
	flags.StringVar(&f.baseline, "baseline", "", "`FILE` of findings that are accepted for now")
	flags.StringVar(&f.failOn, "fail-on", string(reports.Must), "weakest `LEVEL` that fails the run: must or should")
	flags.IntVar(&f.parallel, "parallel", 0, "run `N` checks at once (default 4)")
	flags.IntVar(&f.repeat, "repeat", 1, "run each check `N` times, to catch what goes wrong only now and then")
	flags.StringVar(&f.shard, "shard", "", "run part `I/N` of the checks; opvet report merge joins the parts")
	flags.BoolVar(&f.slow, "slow", false, "really wait for codes and tokens to expire")
	flags.BoolVar(&f.showSecrets, "show-secrets", false, "leave passwords, secrets and tokens in the output")
	flags.StringVar(&f.out, "out", "opvet-report", "`DIR` for the reports")

	cli.Complete(command, "mock", mockop.Dialects()...)
	cli.Complete(command, "profile", target.ProfileNames()...)
	cli.Complete(command, "agent", check.AutoAgent, check.BrowserAgent, check.HTTPAgent)
	cli.Complete(command, "fail-on", string(reports.Must), string(reports.Should))
}

func (f *runFlags) validate(flags *pflag.FlagSet) error {
	problems := []error{f.targetFlags.validate(flags)}
	if f.failOn != string(reports.Must) && f.failOn != string(reports.Should) {
		problems = append(problems, fmt.Errorf("--fail-on %q is not a level; choose must or should", f.failOn))
	}
	if flags.Changed("parallel") && (f.parallel < 1 || f.parallel > maxParallel) {
		problems = append(problems, fmt.Errorf("--parallel %d is out of range; choose from 1 to %d", f.parallel, maxParallel))
	}
	if f.repeat < 1 || f.repeat > maxRepeat {
		problems = append(problems, fmt.Errorf("--repeat %d is out of range; choose from 1 to %d", f.repeat, maxRepeat))
	}
	_, err := f.parseShard()
	return errors.Join(append(problems, err)...)
}

const (
	maxParallel = 64
	maxRepeat   = 1000
)

func (f *runFlags) parseShard() (*reports.Shard, error) {
	if f.shard == "" {
		return nil, nil
	}
	first, second, _ := strings.Cut(f.shard, "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return nil, fmt.Errorf("--shard %q is not a part of a whole; write it like 2/4, counting from 1", f.shard)
	}
	return &reports.Shard{Index: index, Count: count}, nil
}

// rerunCommand repeats the run without its selection, its output or its secrets.
func rerunCommand(flags *pflag.FlagSet) []string {
	leftOut := []string{"only", "skip", "shard", "baseline", "out", "parallel", "password", "client-secret", "show-secrets"}
	command := []string{"opvet", "run"}
	flags.Visit(func(flag *pflag.Flag) {
		list, isList := flag.Value.(pflag.SliceValue)
		switch {
		case slices.Contains(leftOut, flag.Name):
		case isList:
			for _, value := range list.GetSlice() {
				command = append(command, "--"+flag.Name, value)
			}
		case flag.Value.Type() != "bool":
			command = append(command, "--"+flag.Name, flag.Value.String())
		case flag.Value.String() == "true":
			command = append(command, "--"+flag.Name)
		}
	})
	return command
}

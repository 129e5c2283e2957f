// Package runner selects checks, decides which can run side by side, repeats those
// that need it and gathers the results. It never imports the mock.
package runner

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/reports"
)

// Selection says which checks a run is about.
type Selection struct {
	Profile    string
	Only, Skip []string // globs on IDs
	Shard      *reports.Shard
}

// Plan is the checks of one run or shard, in the catalogue's order.
type Plan struct {
	Checks []check.Check
	// LeftOut holds the reason for each check that the user left out, by ID.
	LeftOut map[string]string

	catalogue []check.Check
	selection Selection
}

// Select applies the selection to the catalogue. A glob that matches nothing is
// an error: it is a typing mistake that would otherwise go unseen.
func Select(catalogue []check.Check, s Selection) (Plan, error) {
	if err := errors.Join(checkGlobs("--only", s.Only, catalogue), checkGlobs("--skip", s.Skip, catalogue)); err != nil {
		return Plan{}, err
	}
	plan := Plan{LeftOut: map[string]string{}, catalogue: catalogue, selection: s}
	otherProfile := ""
	chosen, leftOut := 0, 0
	for _, c := range catalogue {
		reason := s.leftOut(c.ID)
		if !c.AppliesTo(s.Profile) {
			if reason == "" {
				otherProfile = c.Profile
			}
			continue
		}
		// The chosen are dealt out by themselves, so that shards get equal work.
		dealt := &chosen
		if reason != "" {
			dealt = &leftOut
		}
		if s.Shard == nil || *dealt%s.Shard.Count == s.Shard.Index-1 {
			plan.Checks = append(plan.Checks, c)
			if reason != "" {
				plan.LeftOut[c.ID] = reason
			}
		}
		*dealt++
	}
	switch {
	case chosen == 0 && otherProfile != "" && len(s.Only) > 0:
		return Plan{}, fmt.Errorf("no check is selected under the profile %s; add --profile %s", s.Profile, otherProfile)
	case chosen == 0:
		return Plan{}, errors.New("no check is selected; widen --only or narrow --skip")
	case s.Shard != nil && chosen < s.Shard.Count:
		return Plan{}, fmt.Errorf("%d checks cannot fill %d shards; use fewer shards", chosen, s.Shard.Count)
	}
	return plan, nil
}

func (s Selection) leftOut(id string) string {
	switch {
	case len(s.Only) > 0 && !Matches(s.Only, id):
		return "Left out by --only."
	case Matches(s.Skip, id):
		return "Left out by --skip."
	}
	return ""
}

// Matches reports whether any of the globs matches the ID.
func Matches(globs []string, id string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool {
		matched, _ := path.Match(glob, id)
		return matched
	})
}

func checkGlobs(flag string, globs []string, catalogue []check.Check) error {
	ids := IDs(catalogue)
	var problems []error
	for _, glob := range globs {
		if _, err := path.Match(glob, ""); err != nil {
			problems = append(problems, fmt.Errorf("%s %q is not a glob; write it like 'pkce.*'", flag, glob))
		} else if !slices.ContainsFunc(ids, func(id string) bool { return Matches([]string{glob}, id) }) {
			problems = append(problems, fmt.Errorf("%s %q matches no check (the nearest is %s); opvet list shows them all", flag, glob, configfile.Nearest(glob, ids)))
		}
	}
	return errors.Join(problems...)
}

// IDs lists the checks' IDs.
func IDs(checks []check.Check) []string {
	ids := make([]string, len(checks))
	for i, c := range checks {
		ids[i] = c.ID
	}
	return ids
}

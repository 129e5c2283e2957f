package reports

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Merge joins the shards of one run, given in any order. It refuses a missing
// or doubled shard, and shards that did not test the same thing in the same way.
func Merge(shards ...*Run) (*Run, error) {
	if err := checkShardSet(shards); err != nil {
		return nil, err
	}
	shards = slices.SortedFunc(slices.Values(shards), func(a, b *Run) int { return a.Shard.Index - b.Shard.Index })
	merged := *shards[0]
	merged.Shard, merged.Results, merged.Stale, merged.Notes, merged.Retries = nil, nil, nil, nil, Retries{}
	owners := map[string]int{}
	for _, shard := range shards {
		if err := shard.matches(shards[0]); err != nil {
			return nil, err
		}
		for _, result := range shard.Results {
			if owner, taken := owners[result.ID]; taken {
				return nil, fmt.Errorf("check %q is in shards %d and %d; run every shard with the same options",
					result.ID, owner, shard.Shard.Index)
			}
			owners[result.ID] = shard.Shard.Index
		}
		merged.absorb(shard)
	}
	slices.SortFunc(merged.Results, func(a, b Result) int { return strings.Compare(a.ID, b.ID) })
	merged.Conclude()
	return &merged, nil
}

func (r *Run) absorb(shard *Run) {
	r.Results = append(r.Results, shard.Results...)
	for _, stale := range shard.Stale {
		// Every shard reports an entry that names no check.
		if !slices.Contains(r.Stale, stale) {
			r.Stale = append(r.Stale, stale)
		}
	}
	for _, note := range shard.Notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
	r.Retries.add(shard.Retries)
	r.Stopped = cmp.Or(r.Stopped, shard.Stopped)
	r.Masked = r.Masked && shard.Masked
	r.DurationMS = max(r.DurationMS, shard.DurationMS)
	if shard.StartedAt.Before(r.StartedAt) {
		r.StartedAt = shard.StartedAt
	}
}

func checkShardSet(shards []*Run) error {
	if len(shards) == 0 {
		return errors.New("there are no shards to merge")
	}
	given := map[int]bool{}
	for i, run := range shards {
		shard := run.Shard
		switch {
		case shard == nil:
			return fmt.Errorf("input %d is a whole run, not a shard; only runs made with --shard can be merged", i+1)
		case shard.Index < 1 || shard.Index > shard.Count:
			return fmt.Errorf("input %d claims to be shard %s, which cannot exist", i+1, shard)
		case shard.Count != shards[0].Shard.Count:
			return fmt.Errorf("shards %s and %s belong to different runs", shards[0].Shard, shard)
		case given[shard.Index]:
			return fmt.Errorf("shard %s is given twice", shard)
		}
		given[shard.Index] = true
	}
	const listed = 10
	count := shards[0].Shard.Count
	var missing []string
	for index := 1; index <= count && len(missing) < listed; index++ {
		if !given[index] {
			missing = append(missing, Shard{index, count}.String())
		}
	}
	if missing != nil {
		return fmt.Errorf("missing %s %s; give the results of all %d shards",
			choose(len(missing), "shard", "shards"), strings.Join(missing, ", "), count)
	}
	return nil
}

// matches lets the browser's version differ, as it may between CI machines.
func (r *Run) matches(first *Run) error {
	var problems []error
	for _, field := range []struct{ name, got, want string }{
		{"target", r.Target.provider(), first.Target.provider()},
		{"profile", r.Target.Profile, first.Target.Profile},
		{"agent", r.Target.Agent, first.Target.Agent},
		{"opvet version", r.Version, first.Version},
		{"--fail-on", string(r.FailOn), string(first.FailOn)},
	} {
		if field.got != field.want {
			problems = append(problems, fmt.Errorf("shard %s has a different %s from shard %s: %q, not %q",
				r.Shard, field.name, first.Shard, field.got, field.want))
		}
	}
	return errors.Join(problems...)
}

// provider names what was tested, in the same way in every run against it.
func (t Target) provider() string {
	if t.Mock != "" {
		return "mockop " + t.Mock
	}
	return t.Issuer
}

// String is the shard as --shard takes it, such as "2/3".
func (s Shard) String() string {
	return strconv.Itoa(s.Index) + "/" + strconv.Itoa(s.Count)
}

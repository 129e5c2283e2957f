package main

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

// The kinds of fault that the proof tries. An outage leaves nothing to judge.
const (
	defect = "defect"
	legal  = "legal"
)

// declaration is a line of a pairs file: a defect and the checks that it must
// trip. A check's ID may be followed by @browser, @tls or @ and a dialect, and by
// @fail or @warn if the defect breaks a rule of another level than the check's own.
type declaration struct {
	file, fault string
	checks      []string
}

func readPairs(folder string) ([]declaration, error) {
	files, err := filepath.Glob(filepath.Join(folder, "*.yaml"))
	if err != nil || len(files) == 0 {
		return nil, fmt.Errorf("%s holds no pairs files; run from the repository's root, or give -pairs", folder)
	}
	var declared []declaration
	for _, file := range files {
		var lines map[string][]string
		if err := configfile.Load(file, &lines); err != nil {
			return nil, err
		}
		for _, fault := range slices.Sorted(maps.Keys(lines)) {
			declared = append(declared, declaration{filepath.Base(file), fault, lines[fault]})
		}
	}
	return declared, nil
}

// catalogue is all that there is to prove.
type catalogue struct {
	checks   []check.Check
	faults   []mockop.Fault
	dialects []string
	declared []declaration
}

func (c catalogue) checkIDs() []string {
	ids := make([]string, len(c.checks))
	for i := range c.checks {
		ids[i] = c.checks[i].ID
	}
	return ids
}

func (c catalogue) faultNames() []string {
	names := make([]string, len(c.faults))
	for i := range c.faults {
		names[i] = c.faults[i].Name
	}
	return names
}

func (c catalogue) check(id string) (check.Check, bool) {
	if i := slices.IndexFunc(c.checks, func(c check.Check) bool { return c.ID == id }); i >= 0 {
		return c.checks[i], true
	}
	return check.Check{}, false
}

// pair is a check that a defect must trip, where, and with which outcome.
type pair struct {
	check   check.Check
	stage   stage
	finding reports.Outcome
}

// pairs returns the selected pairs by fault name, and what is wrong with the
// declarations of the selected faults and checks.
func (c catalogue) pairs(faults, checks globs) (map[string][]pair, []problem) {
	pairs, names := map[string][]pair{}, c.faultNames()
	var problems []problem
	pairedFaults, pairedChecks := map[string]bool{}, map[string]bool{}
	for _, line := range c.declared {
		for _, entry := range line.checks {
			id, _, _ := strings.Cut(entry, "@")
			pairedFaults[line.fault], pairedChecks[id] = true, true
			if !faults.match(line.fault) || !checks.match(id) {
				continue
			}
			if p, err := c.resolve(names, line.fault, entry); err != nil {
				problems = append(problems, problem{badPair, line.fault, fmt.Sprintf("in %s, %v", line.file, err)})
			} else {
				pairs[line.fault] = append(pairs[line.fault], p)
			}
		}
	}
	// A filter on one side says nothing of the other side's loose ends.
	for _, fault := range c.faults {
		if fault.Kind == defect && !pairedFaults[fault.Name] && faults.match(fault.Name) && (checks.all() || !faults.all()) {
			problems = append(problems, problem{unpairedDefect, fault.Name, "no pairs file says which check it must trip"})
		}
	}
	for _, id := range c.checkIDs() {
		if !pairedChecks[id] && checks.match(id) && (faults.all() || !checks.all()) {
			problems = append(problems, problem{unpairedCheck, id, "no pairs file names a defect that must trip it"})
		}
	}
	return pairs, slices.Compact(problems)
}

func (c catalogue) resolve(names []string, name, entry string) (pair, error) {
	i := slices.Index(names, name)
	if i < 0 {
		return pair{}, fmt.Errorf("no fault has this name; the nearest is %s", configfile.Nearest(name, names))
	}
	fault := c.faults[i]
	if fault.Kind != defect {
		return pair{}, fmt.Errorf("only a defect has pairs, and its kind is %s", fault.Kind)
	}
	words := strings.Split(entry, "@")
	paired, found := c.check(words[0])
	if !found {
		return pair{}, fmt.Errorf("no check has the ID %s; the nearest is %s", words[0], configfile.Nearest(words[0], c.checkIDs()))
	}
	s := stage{dialect: cmp.Or(paired.Profile, fault.Dialect, standard)}
	finding := reports.Warn
	if paired.Rule.Level == reports.Must {
		finding = reports.Fail
	}
	for _, word := range words[1:] {
		switch {
		case word == string(reports.Fail), word == string(reports.Warn):
			finding = reports.Outcome(word)
		case word == "browser":
			s.browser = true
		case word == "tls":
			s.tls = true
		case slices.Contains(c.dialects, word):
			s.dialect = word
		default:
			return pair{}, fmt.Errorf("@%s is unknown; write @fail, @warn, @browser, @tls, or @ and one of %s", word, strings.Join(c.dialects, ", "))
		}
	}
	if !paired.AppliesTo(s.dialect) {
		return pair{}, fmt.Errorf("%s does not run in the dialect %s", paired.ID, s.dialect)
	}
	return pair{paired, s, finding}, nil
}

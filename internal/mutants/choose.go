package main

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/opvet/opvet/internal/check"
)

// guesses is how many checks a fault meets first, chosen by their words. A wrong
// guess costs only time: the last round runs whatever is left.
const guesses = 10

// chooser picks, from the checks that a fault has not met on a stage, those to run.
type chooser func(s stage, e *effect, checks []check.Check) []check.Check

func (p *proof) atHome(s stage, e *effect, checks []check.Check) []check.Check {
	switch {
	case e.Dialect != s.mock.Dialect || !s.plain():
		return nil
	case p.quick && e.Kind == defect:
		return likeliest(e, checks)
	default:
		return checks
	}
}

func (p *proof) likelyUnproven(s stage, e *effect, checks []check.Check) []check.Check {
	return slices.DeleteFunc(likeliest(e, p.unproven(s, e, checks)), func(c check.Check) bool { return likeness(e, c) < 2 })
}

// unproven picks the checks that no fault has tripped and, for a fault that no
// check has noticed, those that it has not met anywhere.
func (p *proof) unproven(s stage, e *effect, checks []check.Check) []check.Check {
	if e.Kind != defect || e.Dialect != standard && e.Dialect != s.mock.Dialect {
		return nil
	}
	return slices.DeleteFunc(checks, func(c check.Check) bool {
		return p.tripped[c.ID] && (len(e.findings) > 0 || e.tried[c.ID])
	})
}

// remaining is the last resort: all that is unproven. A browser is too dear to
// start for every fault, so there only those that nothing has noticed get one.
func (p *proof) remaining(s stage, e *effect, checks []check.Check) []check.Check {
	if s.browser != "" && len(e.findings) > 0 {
		return nil
	}
	return p.unproven(s, e, checks)
}

func likeliest(e *effect, checks []check.Check) []check.Check {
	scores := make(map[string]int, len(checks))
	for _, c := range checks {
		scores[c.ID] = likeness(e, c)
	}
	slices.SortStableFunc(checks, func(a, b check.Check) int { return cmp.Compare(scores[b.ID], scores[a.ID]) })
	return checks[:min(len(checks), guesses)]
}

// likeness counts the word stems that a fault and a check share. Those of the
// fault's name count double.
func likeness(e *effect, c check.Check) int {
	const stem = 5
	text, score := strings.ToLower(c.ID+" "+c.Title), 0
	for weight, source := range []string{"", e.Summary, e.Name} {
		for _, word := range strings.FieldsFunc(strings.ToLower(source), func(r rune) bool { return !unicode.IsLetter(r) }) {
			if len(word) > 3 && strings.Contains(text, word[:min(len(word), stem)]) {
				score += weight
			}
		}
	}
	return score
}

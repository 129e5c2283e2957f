package features

import (
	"slices"
	"strings"

	messages "github.com/cucumber/messages/go/v34"
)

// excerpts cuts a file into one document for each scenario, by node ID: the heads
// and backgrounds of its feature and rule, and then the scenario. godog parses
// all that it is given on each run, so the whole file would cost quadratic time.
func (f *file) excerpts() map[string]excerpt {
	type part struct {
		start    int
		scenario *messages.Scenario // nil for the head of a rule
	}
	var parts []part
	add := func(scenario *messages.Scenario) {
		if scenario != nil {
			parts = append(parts, part{firstLine(scenario.Location, scenario.Tags), scenario})
		}
	}
	for _, child := range f.feature.Children {
		add(child.Scenario)
		if rule := child.Rule; rule != nil {
			parts = append(parts, part{start: firstLine(rule.Location, rule.Tags)})
			for _, inner := range rule.Children {
				add(inner.Scenario)
			}
		}
	}
	parts = append(parts, part{start: len(f.lines)})

	all := map[string]excerpt{}
	featureHead, ruleHead := f.lines[:parts[0].start], []string(nil)
	for i, p := range parts[:len(parts)-1] {
		if lines := f.lines[p.start:parts[i+1].start]; p.scenario == nil {
			ruleHead = lines
		} else {
			all[p.scenario.Id] = excerpt{featureHead, ruleHead, lines}
		}
	}
	return all
}

// excerpt is runs of a file's lines.
type excerpt [][]string

func (e excerpt) text() []byte {
	return []byte(strings.Join(slices.Concat(e...), "\n"))
}

// firstLine is the index of the line on which a node starts, with its tags.
func firstLine(keyword *messages.Location, tags []*messages.Tag) int {
	if len(tags) > 0 {
		return int(tags[0].Location.Line) - 1
	}
	return int(keyword.Line) - 1
}

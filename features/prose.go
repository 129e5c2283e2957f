package features

import (
	"fmt"
	"slices"
	"strings"

	messages "github.com/cucumber/messages/go/v34"
)

// prose is the description below a heading.
type prose struct {
	heading *messages.Location
	text    string
}

func (f *file) describe(heading *messages.Location, text string) {
	f.prose = append(f.prose, prose{heading, text})
}

// findLostSteps refuses a step that Gherkin took for a description, as it does
// with whatever it cannot read between a heading and the first step.
func (r *reader) findLostSteps(f *file) {
	for _, p := range f.prose {
		lines := strings.Split(p.text, "\n")
		i := slices.IndexFunc(lines, r.vocabulary.readsAsStep)
		if i < 0 {
			continue
		}
		below := slices.Index(f.lines[p.heading.Line:], lines[i])
		r.complain(f, &messages.Location{Line: p.heading.Line + int64(below) + 1}, fmt.Errorf(
			"%q would not run, since it is read as a description; check its keyword, the space after that and the heading above, or end it with a full stop",
			strings.TrimSpace(lines[i])))
	}
}

// readsAsStep reports whether a line is one word and then a step. A word with a colon starts a paragraph such as "Why:".
func (v *vocabulary) readsAsStep(line string) bool {
	words := strings.Fields(line)
	if len(words) < 2 || strings.HasSuffix(words[0], ":") || strings.HasSuffix(line, ".") {
		return false
	}
	text := strings.Join(words[1:], " ")
	return slices.ContainsFunc(v.steps, func(s *step) bool { return s.pattern.MatchString(text) })
}

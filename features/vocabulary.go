package features

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/cucumber/godog"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
)

// topic is a group of steps, with the names that it adds for @needs: tags.
type topic struct {
	title string
	steps []step
	needs map[string]check.Need
}

// step is one phrase of the vocabulary.
type step struct {
	// phrase has "<name>" for quoted text, <name> for a whole number, and
	// {this|that} for a choice of words. Each becomes an argument of run.
	phrase string
	// doc is a line for opvet steps, where the phrase leaves something unsaid.
	doc string
	// declare, if set, adds to the check what the step needs, given its arguments.
	// An error refuses the arguments when the file is read.
	declare func(c *check.Check, arguments []string) error
	// plan, if set, tells the other steps of the scenario what this one will do.
	plan func(p *plan, arguments []string)
	// checkTable, if set, refuses a table when the file is read.
	checkTable func(table *godog.Table) error
	// changeable says that the step sends a request, which words after the phrase
	// may change. Its run passes on world.edits.
	changeable bool
	// run is a func(*world, …) with a string or int for each argument, and last a
	// *godog.Table or *godog.DocString if the step takes one.
	run any

	head, pattern *regexp.Regexp // the phrase alone, and a whole line
}

// needing declares needs that do not depend on the arguments.
func needing(needs ...check.Need) func(*check.Check, []string) error {
	return func(c *check.Check, _ []string) error {
		c.Needs = append(c.Needs, needs...)
		return nil
	}
}

type vocabulary struct {
	topics []topic
	steps  []*step
	needs  map[string]check.Need

	changes []*change
}

var slot = regexp.MustCompile(`"<[^>]+>"|<[^>]+>|\{[^}]+\}`)

func newVocabulary() *vocabulary { return vocabularyOf(append(commonTopics(), providerTopics()...)) }

func vocabularyOf(topics []topic) *vocabulary {
	v := &vocabulary{topics: topics, needs: map[string]check.Need{}, changes: changes()}
	var anyChange []string
	for _, c := range v.changes {
		c.pattern = regexp.MustCompile("^" + changeJoint + expression(c.phrase, "("))
		anyChange = append(anyChange, expression(c.phrase, "(?:"))
	}
	tail := "(?:" + changeJoint + "(?:" + strings.Join(anyChange, "|") + "))*"
	for _, t := range v.topics {
		maps.Copy(v.needs, t.needs)
		for i := range t.steps {
			s := &t.steps[i]
			head := "^" + expression(s.phrase, "(")
			s.head, s.pattern = regexp.MustCompile(head), regexp.MustCompile(head+"$")
			if s.changeable {
				s.pattern = regexp.MustCompile(head + tail + "$")
			}
			v.steps = append(v.steps, s)
		}
	}
	return v
}

// expression turns a phrase into a regular expression whose groups begin with open.
func expression(phrase, open string) string {
	literals := slot.Split(phrase, -1)
	pattern := regexp.QuoteMeta(literals[0])
	for i, written := range slot.FindAllString(phrase, -1) {
		switch written[0] {
		case '"':
			pattern += `"` + open + `[^"]*)"`
		case '<':
			pattern += open + `\d{1,9})`
		default:
			// The longest choice goes first, since a head is not anchored at its end.
			choices := strings.Split(regexp.QuoteMeta(written[1:len(written)-1]), `\|`)
			slices.SortStableFunc(choices, func(a, b string) int { return len(b) - len(a) })
			pattern += open + strings.Join(choices, "|") + ")"
		}
		pattern += regexp.QuoteMeta(literals[i+1])
	}
	return pattern
}

// meaning is what a line says: a step, its arguments, and changes to its request.
type meaning struct {
	step      *step
	arguments []string
	changes   []chosenChange
}

func (v *vocabulary) find(written *messages.PickleStep) (meaning, error) {
	for _, s := range v.steps {
		match := s.pattern.FindStringSubmatch(written.Text)
		if match == nil {
			continue
		}
		m := meaning{step: s, arguments: match[1:]}
		m.changes = v.readChanges(s.head.ReplaceAllString(written.Text, ""))
		if given, taken := attachment(written), m.attachment(); given != taken {
			return meaning{}, fmt.Errorf("the step %q takes %s below it, but has %s", written.Text, taken, given)
		}
		return m, nil
	}
	return meaning{}, fmt.Errorf("unknown step: %s\n  the nearest is: %s\n  opvet steps lists them all", written.Text, v.nearest(written.Text))
}

var argument = regexp.MustCompile(`"[^"]*"|<[^>]+>|\b\d+\b`)

// nearest compares the words of the steps, without arguments and with each
// choice spelled out, since those would otherwise outweigh a typing error.
func (v *vocabulary) nearest(text string) string {
	phrases := map[string]string{}
	var wordings []string
	add := func(phrase string) {
		for _, spelled := range spellOut(phrase) {
			wording := argument.ReplaceAllString(spelled, "_")
			phrases[wording], wordings = spelled, append(wordings, wording)
		}
	}
	for _, s := range v.steps {
		add(s.phrase)
		if s.changeable {
			for _, c := range v.changes {
				add(s.phrase + " " + c.phrase)
			}
		}
	}
	return phrases[configfile.Nearest(argument.ReplaceAllString(text, "_"), wordings)]
}

func spellOut(phrase string) []string {
	before, rest, found := strings.Cut(phrase, "{")
	if !found {
		return []string{phrase}
	}
	choices, after, _ := strings.Cut(rest, "}")
	var wordings []string
	for choice := range strings.SplitSeq(choices, "|") {
		wordings = append(wordings, spellOut(before+choice+after)...)
	}
	return wordings
}

const (
	noAttachment = "nothing"
	aTable       = "a table"
	aDocString   = "a doc string"
)

func attachment(written *messages.PickleStep) string {
	switch {
	case written.Argument == nil:
		return noAttachment
	case written.Argument.DataTable != nil:
		return aTable
	default:
		return aDocString
	}
}

func (m meaning) attachment() string {
	if slices.ContainsFunc(m.changes, func(c chosenChange) bool { return c.takesTable() }) {
		return aTable
	}
	signature := reflect.TypeOf(m.step.run)
	switch signature.In(signature.NumIn() - 1) {
	case reflect.TypeFor[*godog.Table]():
		return aTable
	case reflect.TypeFor[*godog.DocString]():
		return aDocString
	default:
		return noAttachment
	}
}

package features

import (
	"fmt"
	"io"
	"maps"
	"reflect"
	"regexp"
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
	// run is a func(*world, …) with a string or int for each argument, and last a
	// *godog.Table or *godog.DocString if the step takes one.
	run any

	pattern *regexp.Regexp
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
}

var placeholder = regexp.MustCompile(`"<[^>]+>"|<[^>]+>|\{[^}]+\}`)

func newVocabulary() *vocabulary {
	v := &vocabulary{topics: append(commonTopics(), providerTopics()...), needs: map[string]check.Need{}}
	for _, t := range v.topics {
		maps.Copy(v.needs, t.needs)
		for i := range t.steps {
			t.steps[i].pattern = compile(t.steps[i].phrase)
			v.steps = append(v.steps, &t.steps[i])
		}
	}
	return v
}

func compile(phrase string) *regexp.Regexp {
	literals := placeholder.Split(phrase, -1)
	pattern := "^" + regexp.QuoteMeta(literals[0])
	for i, slot := range placeholder.FindAllString(phrase, -1) {
		switch slot[0] {
		case '"':
			pattern += `"([^"]*)"`
		case '<':
			pattern += `(\d{1,9})`
		default:
			pattern += "(" + strings.ReplaceAll(regexp.QuoteMeta(slot[1:len(slot)-1]), `\|`, "|") + ")"
		}
		pattern += regexp.QuoteMeta(literals[i+1])
	}
	return regexp.MustCompile(pattern + "$")
}

// find returns the step that a line means, and its arguments.
func (v *vocabulary) find(written *messages.PickleStep) (*step, []string, error) {
	for _, s := range v.steps {
		if match := s.pattern.FindStringSubmatch(written.Text); match != nil {
			if given, taken := attachment(written), s.attachment(); given != taken {
				return nil, nil, fmt.Errorf("the step %q takes %s below it, but has %s", written.Text, taken, given)
			}
			return s, match[1:], nil
		}
	}
	return nil, nil, fmt.Errorf("unknown step: %s\n  the nearest is: %s\n  opvet steps lists them all", written.Text, v.nearest(written.Text))
}

var quoted = regexp.MustCompile(`"[^"]*"`)

// nearest compares the words of the steps, without arguments and with each
// choice spelled out, since those would otherwise outweigh a typing error.
func (v *vocabulary) nearest(text string) string {
	phrases := map[string]string{}
	var wordings []string
	for _, s := range v.steps {
		for _, wording := range spellOut(quoted.ReplaceAllString(s.phrase, `""`)) {
			phrases[wording], wordings = s.phrase, append(wordings, wording)
		}
	}
	return phrases[configfile.Nearest(quoted.ReplaceAllString(text, `""`), wordings)]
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

func (s *step) attachment() string {
	signature := reflect.TypeOf(s.run)
	switch signature.In(signature.NumIn() - 1) {
	case reflect.TypeFor[*godog.Table]():
		return aTable
	case reflect.TypeFor[*godog.DocString]():
		return aDocString
	default:
		return noAttachment
	}
}

// WriteVocabulary lists the steps and tags that a scenario can use.
func WriteVocabulary(w io.Writer) {
	v := newVocabulary()
	for _, t := range v.topics {
		fmt.Fprintf(w, "%s\n", t.title)
		for _, s := range t.steps {
			fmt.Fprintf(w, "  %s\n", s.phrase)
			if s.doc != "" {
				fmt.Fprintf(w, "      %s\n", s.doc)
			}
		}
		fmt.Fprintln(w)
	}
	fmt.Fprint(w, tagHelp)
	for _, name := range v.needNames() {
		fmt.Fprintf(w, "  @needs:%s\n", name)
	}
}

const tagHelp = `Tags
  @id:NAME            the check's permanent ID; by default custom.FILE.SCENARIO
  @must @should @may  the level; by default must
  @rfc6749:6          the standard and section; + stands for a space
  @profile:NAME       run only under that profile
  @alone              run when nothing else does
`

package features

import (
	"fmt"
	"io"
	"strings"
)

// WriteVocabulary lists the steps and tags that a scenario can use.
func WriteVocabulary(w io.Writer) {
	v := newVocabulary()
	for _, t := range v.topics {
		fmt.Fprintf(w, "%s\n", t.title)
		for _, s := range t.steps {
			phrase := s.phrase
			if s.changeable {
				phrase += " …"
			}
			writeEntry(w, phrase, s.doc)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w, `Changes to a request: any number may stand for a step's …, joined by "and"`)
	for _, c := range v.changes {
		writeEntry(w, c.phrase, c.doc)
	}
	fmt.Fprintln(w, "\nPlaceholders, in any value")
	for _, p := range placeholders() {
		fmt.Fprintf(w, "  %-28s%s\n", "{"+p.name+"}", p.doc)
	}
	fmt.Fprintf(w, "  %-28s%s\n\n", "{token_endpoint}", "that address in discovery, or any other endpoint's")
	fmt.Fprint(w, tagHelp)
	for _, name := range v.needNames() {
		fmt.Fprintf(w, "  @needs:%s\n", name)
	}
}

// writeEntry lists a long choice below the phrase, where it can be read.
func writeEntry(w io.Writer, phrase, doc string) {
	const longChoice = 80
	var choices []string
	phrase = slot.ReplaceAllStringFunc(phrase, func(written string) string {
		if written == parts {
			return "PART"
		}
		if len(written) < longChoice || choices != nil {
			return written
		}
		choices = strings.Split(strings.Trim(written, "{}"), "|")
		return "{one of these}"
	})
	fmt.Fprintf(w, "  %s\n", phrase)
	for _, choice := range choices {
		fmt.Fprintf(w, "      - %s\n", choice)
	}
	for line := range strings.Lines(doc) {
		fmt.Fprintf(w, "      %s\n", strings.TrimSpace(line))
	}
}

const tagHelp = `Tags
  @id:NAME            the check's permanent ID; by default custom.FILE.SCENARIO
  @must @should @may  the level; by default must
  @rfc6749:6          the standard and section; + stands for a space
  @profile:NAME       run only under that profile
  @alone              run when nothing else does
`

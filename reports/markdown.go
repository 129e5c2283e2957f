package reports

import (
	"fmt"
	"io"
	"strings"

	"github.com/opvet/opvet/reports/internal/plain"
)

// GitHub refuses a comment of more than 65,536 characters.
const (
	markdownBudget = 50_000
	markdownNotes  = 20
)

func (r *Run) writeMarkdown(w io.Writer) error {
	var md strings.Builder
	verdict := r.verdict()
	fmt.Fprintf(&md, "## %s opvet: %s\n\n%s\n\n", verdict.tone().emoji(), verdict.words(), r.explanation())
	fmt.Fprintf(&md, "%s, profile %s: %s in %s.\n",
		quoted(r.Target.Issuer), quoted(r.Target.Profile), r.tally(), duration(r.DurationMS))
	if r.Stopped != nil {
		fmt.Fprintf(&md, "\n**Stopped:** %s\n", quoted(r.Stopped.Reason+" "+r.Stopped.Remedy))
		r.Stopped.Login.writeMarkdown(&md)
	}

	var items []string
	for _, stale := range r.Stale {
		items = append(items, fmt.Sprintf("- %s **stale baseline entry** %s: %s\n",
			Fail.emoji(), quoted(stale.ID), plain.Markdown(stale.Reason)))
	}
	for _, finding := range r.findings() {
		items = append(items, finding.markdown())
	}
	for _, result := range r.unstable() {
		items = append(items, fmt.Sprintf("- %s **unstable** %s: %s\n", Warn.emoji(), quoted(result.ID), quoted(result.Reason)))
	}
	for i, note := range r.notes() {
		if i < markdownNotes {
			fmt.Fprintf(&md, "\n**Note:** %s\n", quoted(note))
		}
	}
	if items != nil {
		md.WriteString("\n### Findings\n\n")
	}
	for i, item := range items {
		if md.Len()+len(item) > markdownBudget {
			fmt.Fprintf(&md, "- and %d more, in report.html\n", len(items)-i)
			break
		}
		md.WriteString(item)
	}
	fmt.Fprintf(&md, "\nopvet %s. The evidence is in report.html. %s\n", plain.Markdown(r.Version), disclaimer)
	_, err := io.WriteString(w, md.String())
	return err
}

func (r Result) markdown() string {
	citation := plain.Markdown(r.Spec.citation())
	if link := r.Spec.link(); link != "" && !strings.ContainsAny(link, "<>\\\r\n") {
		citation = fmt.Sprintf("[%s](<%s>)", citation, plain.Line(link))
	}
	item := fmt.Sprintf("- %s **%s**%s %s: %s (%s)\n",
		r.Outcome.emoji(), r.Outcome, r.marker(), quoted(r.ID), plain.Markdown(r.Title), citation)
	lines := r.grounds()
	if r.Known != nil {
		lines = []string{r.Known.sentence()}
	}
	for _, line := range lines {
		item += "  - " + quoted(line) + "\n"
	}
	return item
}

// quoted makes a code span, the one place where GitHub does not turn addresses,
// mentions and issue numbers into links.
func quoted(text string) string {
	return plain.CodeSpan(plain.Shorten(text, lineLimit))
}

func (o Outcome) emoji() string {
	return map[Outcome]string{Pass: "✅", Fail: "❌", Warn: "⚠️", Error: "❓", Known: "📌"}[o]
}

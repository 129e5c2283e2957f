package reports

import (
	"strings"
	"testing"
)

const hostile = `</pre></script></title>"'><img src=x onerror=alert(1)><script class=planted>alert(1)</script>]]>` +
	"\x1b[2J\x00\u202e\n::error::planted\n# planted `` [link](https://attacker.invalid) @someone [[ATTACHMENT|secret.txt]]"

// hostileRun has the text in every field that a provider, a user or an edited
// results.json can fill.
func hostileRun(text string) *Run {
	evidence := func() Evidence {
		message := Message{map[string][]string{text: {text}}, text}
		exchange := Exchange{Kind: Direct, Method: "GET", URL: text + "?" + text, Request: message, Status: 200, Note: text}
		deciding, response, other := exchange, message, message
		deciding.Deciding, deciding.Screenshot = true, []byte("<svg onload=alert(1)>")
		exchange.Response, deciding.Response = &response, &other
		return Evidence{[]Exchange{exchange, deciding}}
	}
	run := runOf()
	run.Version, run.Command, run.Notes = text, []string{"opvet", text}, []string{text}
	run.Target = Target{text, text, text, text, text}
	run.Stopped, run.Stale = &Stop{text, text, evidence(), &LoginFailure{text, text, text, text}}, []StaleEntry{{text, text}}
	for _, outcome := range bySeriousness() {
		run.Results = append(run.Results, Result{
			ID: string(outcome) + text, Title: text, Level: Must, Outcome: outcome, Spec: Spec{text, text, "javascript:alert(1)"},
			Reason: text, Requirement: text, Remedy: text, Evidence: evidence(),
			Mismatches: []Mismatch{{text, text, text, Given}}, Notes: []string{text}, Intermittent: true, Unstable: true, Steps: []Step{{"Given", text, Fail}},
			Known: &Accepted{Fail, FromBaseline, text}, Skipped: &Skipped{NotConfigured, text, "a.b"},
		})
	}
	return run
}

func TestHostileTextStaysTextInTheTerminal(t *testing.T) {
	before, after := Labelled{hostile, runOf()}, Labelled{hostile, hostileRun(hostile)}
	for _, text := range []string{summary(after.Run), comparisonText(Compare(before, after), false), comparisonText(Matrix(before, after), false)} {
		wantAll(t, text, `\x1b[2J\x00\u202e`)
		wantNone(t, text, "\x1b", "\x00", "\u202e")
		for line := range strings.Lines(text) {
			if strings.HasPrefix(strings.TrimSpace(line), "::") {
				t.Errorf("GitHub Actions would obey %q", line)
			}
		}
	}
}

func TestHostileTextStaysTextInJUnit(t *testing.T) {
	run := hostileRun(hostile)
	wantAll(t, junitOf(t, run).Cases[0].Failure, "<img src=x onerror=alert(1)>")
	wantNone(t, junitOf(t, run).Cases[0].Failure, "[[ATTACHMENT|")
}

func TestHostileTextStaysTextInMarkdown(t *testing.T) {
	text := rendered(t, hostileRun(hostile).writeMarkdown)
	wantAll(t, text, "onerror")
	var outsideCode string
	for i, part := range strings.Split(text, "```") {
		if i%2 == 0 {
			outsideCode += part
		}
	}
	unescaped := strings.NewReplacer(`\<`, "", `\[`, "").Replace(outsideCode)
	wantNone(t, unescaped, "<", "[link]", "\n# planted", "javascript:", "\x1b")
}

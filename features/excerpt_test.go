package features

import (
	"strings"
	"testing"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"
)

func TestAnExcerptHasOneScenarioAndItsBackgrounds(t *testing.T) {
	const (
		head   = "# language: de\n@a\nFunktionalität: F\n  Grundlage:\n    Angenommen x\n"
		first  = "  @b\n  @c\n  Szenariogrundriss: 1\n    Wenn <y>\n    @d\n    Beispiele:\n      | y |\n      | 1 |\n"
		rule   = "  @e\n  Regel: R\n    Grundlage:\n      Angenommen z\n"
		second = "    Szenario: 2\n      Wenn x\n"
		third  = "    @f\n    Szenario: 3\n      Wenn x\n"
		other  = "  Regel: S\n"
		fourth = "    Szenario: 4\n      Wenn x\n"
	)
	text := head + first + rule + second + third + other + fourth
	document, err := gherkin.ParseGherkinDocument(strings.NewReader(text), (&messages.Incrementing{}).NewId)
	if err != nil {
		t.Fatal(err)
	}
	f := &file{lines: strings.Split(text, "\n"), feature: document.Feature, steps: map[string]*messages.Step{}}
	scenarios, excerpts := f.scenarios(), f.excerpts()

	for i, want := range []string{head + first, head + rule + second, head + rule + third, head + other + fourth} {
		if got := string(excerpts[scenarios[i].Id].text()); strings.TrimSpace(got) != strings.TrimSpace(want) {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

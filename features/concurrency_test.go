package features

import (
	"slices"
	"sync"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

// The race detector is the judge of what godog and the parsed scenario share.
func TestScenariosRunSideBySide(t *testing.T) {
	const sessions = 4
	checks := mustRead(t, narrowing+`
  Scenario Outline: Each claim
    When the user signs in with the parameters:
      | login_hint | {username} |
    Then the ID token has "<claim>"

    Examples:
      | claim   |
      | nothing |
      | iss     |
`)
	want := [][]string{{"pass", "pass", "pass", "pass", "pass"}, {"pass", "fail", "pass", "pass"}}
	var running sync.WaitGroup
	start := make(chan struct{})
	env := open(t, standardMock())
	for range sessions {
		running.Go(func() {
			<-start
			for i, c := range checks {
				if got := stepOutcomes(env.Run(t.Context(), c).Result); !slices.Equal(got, want[i]) {
					t.Errorf("%s: got %v, want %v", c.ID, got, want[i])
				}
			}
		})
	}
	close(start)
	running.Wait()
}

func TestSkipInAStepSkipsTheScenario(t *testing.T) {
	r := newReader()
	r.vocabulary = vocabularyOf(append(commonTopics(), topic{steps: []step{{
		phrase: "the feature is {there|missing}",
		run: func(w *world, state string) {
			if state == "missing" {
				w.op.Skip(check.NotOffered("The feature is missing."))
			}
		},
	}}}))
	outline := func(name, rows string) string {
		return "Scenario Outline: " + name + `
			Given the user has signed in
			And the ID token has "sub"
			When the feature is <state>
			Then the ID token has "iss"
			Examples:
			| state |
			` + rows + "\n"
	}
	r.readFile("own.feature", "own.feature", []byte("Feature: Own\n"+
		outline("Only", "| missing |")+outline("Both", "| missing |\n| missing |")+outline("One", "| missing |\n| there |")))
	if r.problems != nil {
		t.Fatal(r.problems)
	}
	env := open(t, standardMock())

	expectOutcome(t, env.Run(t.Context(), r.checks[0]).Result, reports.Skip, "The feature is missing.")
	expectOutcome(t, env.Run(t.Context(), r.checks[1]).Result, reports.Skip, "The feature is missing.")
	one := env.Run(t.Context(), r.checks[2]).Result
	expectOutcome(t, one, reports.Pass, "")
	if got, want := stepOutcomes(one), []string{"pass", "pass", "skip", "skip", "pass", "pass", "pass", "pass"}; !slices.Equal(got, want) || len(one.Notes) != 1 {
		t.Errorf("got %v with the notes %q, want %v and a note", got, one.Notes, want)
	}
}

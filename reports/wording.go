package reports

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/reports/internal/wire"
)

const disclaimer = "This is a test report, not an OpenID certification."

func (v Verdict) words() string {
	switch v {
	case Passed:
		return "Passed"
	case PassedWithExceptions:
		return "Passed with exceptions"
	case Failed:
		return "Failed"
	default:
		return "Incomplete"
	}
}

// counted is the word that follows a count of n checks with this outcome.
func (o Outcome) counted(n int) string {
	switch o {
	case Pass:
		return "passed"
	case Fail:
		return "failed"
	case Warn:
		return choose(n, "warning", "warnings")
	case Error:
		return choose(n, "error", "errors")
	case Skip:
		return "skipped"
	default:
		return string(o)
	}
}

// label names the outcome of one check.
func (o Outcome) label() string {
	word := o.counted(1)
	if word == "" {
		return "Absent"
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

func choose(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// explanation gives the grounds for the verdict, in whole sentences.
func (r *Run) explanation() string {
	t := r.tally()
	var sentences []string
	say := func(n int, one, many string) {
		if n > 0 {
			sentences = append(sentences, fmt.Sprintf("%d %s.", n, choose(n, one, many)))
		}
	}
	if r.Stopped != nil {
		sentences = append(sentences, "The run stopped early.")
	}
	if t.ran == 0 {
		sentences = append(sentences, "No check ran.")
	}
	say(t.outcomes[Fail], "mandatory requirement is broken", "mandatory requirements are broken")
	say(len(r.Stale), "baseline entry is out of date", "baseline entries are out of date")
	say(t.outcomes[Error], "check could not be judged", "checks could not be judged")
	say(t.skips[NotReached], "check was not reached", "checks were not reached")
	say(t.outcomes[Warn], "recommendation is not followed", "recommendations are not followed")
	if r.warningsFail() && t.outcomes[Warn] > 0 {
		sentences = append(sentences, "This run fails on warnings.")
	}
	say(t.outcomes[Known], "known deviation is accepted", "known deviations are accepted")
	say(t.intermittent, "finding is intermittent", "findings are intermittent")
	say(len(r.unstable()), "check is unstable: it passed only when run again", "checks are unstable: they passed only when run again")
	say(t.skips[Blocked], "check is blocked by a finding", "checks are blocked by a finding")
	say(t.skips[LeftOut], "check was left out", "checks were left out")
	if sentences == nil {
		return "Every check that ran passed."
	}
	return strings.Join(sentences, " ")
}

func (s Spec) citation() string {
	switch {
	case s.Section == "":
		return s.Name
	case s.Section[0] >= '0' && s.Section[0] <= '9':
		return s.Name + " §" + s.Section
	default:
		return s.Name + ", " + s.Section
	}
}

// link is the address of the section, unless following it could run a script.
func (s Spec) link() string {
	if strings.HasPrefix(s.URL, "https://") || strings.HasPrefix(s.URL, "http://") {
		return s.URL
	}
	return ""
}

func (m Mismatch) sentence() string {
	return fmt.Sprintf("%s: expected %s, got %s", m.Subject, m.Expected, m.Actual)
}

func (a Accepted) sentence() string {
	return fmt.Sprintf("Accepted by the %s (otherwise %s): %s", a.Source, a.Outcome, a.Reason)
}

// area is the first part of a check's ID, such as "pkce".
func area(id string) string {
	first, _, _ := strings.Cut(id, ".")
	return first
}

// rerun is the shell command that repeats one check.
func (r *Run) rerun(id string) string {
	command := r.Command
	if len(command) == 0 {
		command = []string{"opvet", "run"}
	}
	return wire.ShellCommand(slices.Concat(command, []string{"--only", id}))
}

func duration(ms int64) string {
	switch {
	case ms < 1000:
		return fmt.Sprintf("%d ms", ms)
	case ms < 60_000:
		return fmt.Sprintf("%.1f s", float64(ms)/1000)
	default:
		return (time.Duration(ms) * time.Millisecond).Round(time.Second).String()
	}
}

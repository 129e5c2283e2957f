package check

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/opvet/opvet/reports"
)

func (op *Session) result() reports.Result {
	c := op.check
	var result reports.Result
	switch {
	case len(op.mismatches) > 0:
		c.Rule = *op.broken
		result = c.Result()
		result.Outcome, result.Mismatches, result.Reason = reports.Warn, op.mismatches, op.summary()
		if c.Rule.Level == reports.Must {
			result.Outcome = reports.Fail
		}
	case op.unanswered.Load() != nil:
		result = c.Errored(Sentence(op.unanswered.Load().Error()))
	case op.aborted != nil:
		result = c.Errored(Sentence(op.aborted.Error()))
	case op.skipped != nil && (op.cutShort || !op.judged):
		result = c.lacking(op.skipped)
		result.Steps = op.steps
		return result
	case op.races > 0 && op.spreadRaces == op.races:
		return c.lacking(noRace)
	case !op.judged:
		result = c.Errored("The check found nothing that it could judge.")
	default:
		result = c.Result()
		result.Outcome = reports.Pass
	}
	result.Steps, result.Notes, result.Evidence = op.steps, op.notes, op.evidence()
	return result
}

func (c Check) lacking(lack *Lack) reports.Result {
	switch {
	case lack.BlockedBy != "":
		result := c.Skipped(reports.Blocked, fmt.Sprintf("%s See %s.", Sentence(lack.Reason), lack.BlockedBy), "")
		result.Skipped.BlockedBy = lack.BlockedBy
		return result
	case lack.Forbidden:
		return c.Skipped(reports.NotPermitted, lack.Reason, lack.Unlock)
	case lack.Unlock != "":
		return c.Skipped(reports.NotConfigured, lack.Reason, lack.Unlock)
	}
	return c.Skipped(reports.NotOffered, lack.Reason, "")
}

// summary leads with the gravest mismatch.
func (op *Session) summary() string {
	gravest := slices.IndexFunc(op.mismatches, func(m Mismatch) bool { return m.Kind != reports.Worded })
	first := op.mismatches[max(gravest, 0)]
	text := fmt.Sprintf("For %s, expected %s but got %s", first.Subject, first.Expected, first.Actual)
	if gravest < 0 {
		text = "The request was refused, but in the wrong words. " + text
	}
	if more := len(op.mismatches) - 1; more > 0 {
		text += fmt.Sprintf(" (and %d more)", more)
	}
	if len(op.restsOn) > 0 {
		text += ". This rests on " + strings.Join(op.restsOn, " and ") + " in the target file"
	}
	return text + "."
}

// Sentence gives text a capital, unless it starts with a name, and a full stop.
func Sentence(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	if word, _, _ := strings.Cut(text, " "); !strings.ContainsAny(word, ":=_") {
		first = unicode.ToUpper(first)
	}
	return string(first) + strings.TrimSuffix(text[size:], ".") + "."
}

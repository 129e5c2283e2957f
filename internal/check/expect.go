package check

import (
	"cmp"
	"strings"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
)

// Mismatch is one difference between what is required and what was seen.
type Mismatch = reports.Mismatch

// Observed is something that came from the provider: a *Reply, *Response or *Token.
type Observed interface {
	session() *Session
	exchanges() []*rpclient.Exchange
	// refusal reports whether the provider gave nothing in it.
	refusal() bool
}

// The kinds of mismatch. Unless a matcher or Session.As says which, a mismatch in
// a refusal is Withheld, and any other is Given.
const (
	Given    = reports.Given
	Withheld = reports.Withheld
	Worded   = reports.Worded
)

// As returns the matcher with the kind of its mismatches set.
func (m Matcher[T]) As(kind reports.MismatchKind) Matcher[T] {
	return func(actual T) []Mismatch { return ofKind(kind, m(actual)) }
}

func ofKind(kind reports.MismatchKind, mismatches []Mismatch) []Mismatch {
	for i := range mismatches {
		mismatches[i].Kind = kind
	}
	return mismatches
}

// As sets the kind of the mismatches that judge records.
func (op *Session) As(kind reports.MismatchKind, judge func()) {
	defer func(outer reports.MismatchKind) { op.kind = outer }(op.kind)
	op.kind = kind
	judge()
}

// Under judges by another rule than the check's own, where the level depends on the
// provider or on what it did. The result cites the strongest rule that was broken.
func (op *Session) Under(rule Rule, judge func()) {
	defer func(outer Rule) { op.rule = outer }(op.rule)
	op.rule = rule
	judge()
}

func judgeIn[T Observed](source T, mismatches []Mismatch) bool {
	for i := range mismatches {
		if mismatches[i].Kind == "" && source.refusal() {
			mismatches[i].Kind = Withheld
		}
	}
	return source.session().judge(source.exchanges(), mismatches)
}

// Matcher returns every way in which something falls short.
type Matcher[T Observed] func(actual T) []Mismatch

// Expectation is something about to be judged.
type Expectation[T Observed] struct{ actual T }

// Expect begins a judgement, and makes the exchange behind actual a deciding one.
func Expect[T Observed](actual T) Expectation[T] { return Expectation[T]{actual} }

// To records the mismatches of all the matchers, and reports whether there were
// none. The check goes on either way.
func (e Expectation[T]) To(matchers ...Matcher[T]) bool {
	var mismatches []Mismatch
	for _, matcher := range matchers {
		mismatches = append(mismatches, matcher(e.actual)...)
	}
	return judgeIn(e.actual, mismatches)
}

// Matches reports whether actual would satisfy the matcher, and records nothing.
func (m Matcher[T]) Matches(actual T) bool { return len(m(actual)) == 0 }

// That judges a value worked out from source, which becomes the deciding exchange.
func That[T Observed](source T, subject string, value any, condition Condition) bool {
	return judgeIn(source, condition.Compare(subject, value))
}

// That judges a value that no single answer holds. The latest exchange decides.
func (op *Session) That(subject string, value any, condition Condition) bool {
	return op.judge(op.lastExchange(), condition.Compare(subject, value))
}

// Either accepts what any of the matchers accepts.
func Either[T Observed](matchers ...Matcher[T]) Matcher[T] {
	return func(actual T) []Mismatch {
		var firsts []Mismatch
		for _, matcher := range matchers {
			mismatches := matcher(actual)
			if len(mismatches) == 0 {
				return nil
			}
			firsts = append(firsts, mismatches[0])
		}
		merged := firsts[0]
		for _, other := range firsts[1:] {
			if other.Subject != merged.Subject {
				other.Expected = other.Subject + " " + other.Expected
			}
			merged.Expected += ", or " + other.Expected
		}
		return []Mismatch{merged}
	}
}

// Unless returns one mismatch, unless the requirement holds.
func Unless(holds bool, subject, expected, actual string) []Mismatch {
	if holds {
		return nil
	}
	return []Mismatch{{Subject: subject, Expected: expected, Actual: actual}}
}

// judge keeps as deciding the exchanges that fell short or, while there are
// none, all that were judged.
func (op *Session) judge(exchanges []*rpclient.Exchange, mismatches []Mismatch) bool {
	op.requireAnswers()
	op.judged = true
	if len(mismatches) == 0 {
		if len(op.mismatches) == 0 && op.aborted == nil {
			op.decide(exchanges)
		}
		return true
	}
	if len(op.mismatches) == 0 {
		clear(op.deciding)
	}
	op.decide(exchanges)
	if op.broken == nil || op.rule.strongerThan(*op.broken) {
		op.broken = new(op.rule)
	}
	for _, mismatch := range mismatches {
		mismatch.Kind = cmp.Or(op.kind, mismatch.Kind, Given)
		if len(op.labels) > 0 {
			mismatch.Subject += " (" + strings.Join(op.labels, ", ") + ")"
		}
		op.mismatches = append(op.mismatches, mismatch)
	}
	return false
}

func (op *Session) decide(exchanges []*rpclient.Exchange) {
	for _, exchange := range exchanges {
		op.deciding[exchange] = true
	}
}

func (op *Session) lastExchange() []*rpclient.Exchange {
	all := op.transcript.Exchanges()
	return all[max(len(all)-1, 0):]
}

package check

import (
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
	return e.actual.session().judge(e.actual.exchanges(), mismatches)
}

// Matches reports whether actual would satisfy the matcher, and records nothing.
func (m Matcher[T]) Matches(actual T) bool { return len(m(actual)) == 0 }

// That judges a value worked out from source, which becomes the deciding exchange.
func That[T Observed](source T, subject string, value any, condition Condition) bool {
	return source.session().judge(source.exchanges(), condition.Compare(subject, value))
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
	for _, mismatch := range mismatches {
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

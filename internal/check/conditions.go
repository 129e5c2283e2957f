package check

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/onsi/gomega"
	"github.com/onsi/gomega/types"
)

// Condition is a Gomega matcher on one value, with the words that a report uses
// for it. JSON values are string, json.Number, bool, nil, []any and
// map[string]any; a header or parameter is a string.
type Condition struct {
	words   string
	matcher types.GomegaMatcher
}

// missing stands for a member, header or parameter that is not there.
type missing struct{}

// Is describes a Gomega matcher. A value of a type that it rejects is a mismatch.
func Is(words string, matcher types.GomegaMatcher) Condition {
	return Condition{words, matcher}
}

// Where is met by a value of type T that passes test.
func Where[T any](words string, test func(T) bool) Condition {
	return Is(words, gomega.Satisfy(func(value any) bool {
		typed, ok := value.(T)
		return ok && value != (missing{}) && test(typed)
	}))
}

// Holds reports whether value meets the condition.
func (c Condition) Holds(value any) bool {
	matched, err := c.matcher.Match(value)
	return matched && err == nil
}

// Compare returns the mismatch, if there is one.
func (c Condition) Compare(subject string, value any) []Mismatch {
	if c.Holds(value) {
		return nil
	}
	return Unless(false, subject, c.words, Show(value))
}

// Member returns a member's value for a condition, telling absent from null.
func Member(object Object, name string) any {
	if value, found := object[name]; found {
		return value
	}
	return missing{}
}

// Show writes a value as JSON, so that its type can be seen.
func Show(value any) string {
	if value == (missing{}) {
		return "absent"
	}
	if words, ok := value.(Words); ok {
		return string(words)
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return fmt.Sprint(value)
	}
	return strings.TrimSpace(text.String())
}

// Words is a value that Show leaves unquoted, because it describes and does not quote.
type Words string

// The conditions on presence and type.
var (
	Absent          = Is("absent", gomega.Equal(missing{}))
	Present         = Is("present", gomega.Satisfy(func(value any) bool { return value != (missing{}) }))
	AString         = Where("a string", func(string) bool { return true })
	ANonEmptyString = Where("a string that is not empty", func(text string) bool { return text != "" })
	ANumber         = Where("a number", func(json.Number) bool { return true })
	ABoolean        = Where("true or false", func(bool) bool { return true })
	AnObject        = Where("an object", func(map[string]any) bool { return true })
	AnArrayOfString = Where("an array of strings", func(items []any) bool {
		return !slices.ContainsFunc(items, func(item any) bool { return !AString.Holds(item) })
	})
)

// Exactly is met by the same JSON value.
func Exactly(expected any) Condition {
	shown := Show(expected)
	return Is(shown, gomega.Satisfy(func(value any) bool { return value != (missing{}) && Show(value) == shown }))
}

// OneOf is met by any of the strings.
func OneOf(expected ...string) Condition {
	if len(expected) == 0 {
		return Where("a value from a list that is empty", func(any) bool { return false })
	}
	shown := make([]string, len(expected))
	for i, value := range expected {
		shown[i] = Show(value)
	}
	return Is(strings.Join(shown, " or "), gomega.BeElementOf(expected))
}

// Optional is met by absence too.
func Optional(c Condition) Condition { return Or(Absent, c) }

// Or is met by what meets any of the conditions.
func Or(conditions ...Condition) Condition {
	words := make([]string, len(conditions))
	for i, c := range conditions {
		words[i] = c.words
	}
	return Is(strings.Join(words, ", or "), gomega.Satisfy(func(value any) bool {
		return slices.ContainsFunc(conditions, func(c Condition) bool { return c.Holds(value) })
	}))
}

// Not is met by what does not meet c.
func Not(c Condition) Condition {
	return Is("not "+c.words, gomega.Satisfy(func(value any) bool { return !c.Holds(value) }))
}

// AnyCase is met by the text in any letter case.
func AnyCase(expected string) Condition {
	return Where(Show(expected)+" in any letter case", func(text string) bool { return strings.EqualFold(text, expected) })
}

// Matching is met by a string that matches the pattern, which words explain.
func Matching(words string, pattern *regexp.Regexp) Condition {
	return Where(words, pattern.MatchString)
}

// Including is met by the string, or an array that has it: the two shapes of aud.
func Including(expected string) Condition {
	return Where(Show(expected)+", alone or in an array", func(value any) bool {
		return slices.Contains(Object{"": value}.Strings(""), expected)
	})
}

// WithDirective is met by a header that lists the directive, such as "no-store".
func WithDirective(directive string) Condition {
	return Where("a value with "+directive, func(header string) bool {
		return slices.ContainsFunc(strings.Split(header, ","), func(part string) bool {
			return strings.EqualFold(strings.TrimSpace(part), directive)
		})
	})
}

// SameWords is met by the same space-separated values in any order, as in scope.
func SameWords(expected string) Condition {
	set := func(text string) []string { return slices.Compact(slices.Sorted(slices.Values(strings.Fields(text)))) }
	return Where(Show(expected)+" in any order", func(text string) bool { return slices.Equal(set(text), set(expected)) })
}

// ClockSkew is how far the provider's clock may be from the harness's.
const ClockSkew = 5 * time.Minute

// Near is met by seconds since 1970 that are within tolerance of moment.
func Near(moment time.Time, tolerance time.Duration) Condition {
	return Where(fmt.Sprintf("a number within %s of %d", tolerance, moment.Unix()), func(number json.Number) bool {
		seconds, err := number.Float64()
		gap := seconds - float64(moment.Unix())
		return err == nil && max(gap, -gap) <= tolerance.Seconds()
	})
}

// TheIssuer is met by the provider's identifier. If discovery and the target
// disagree on it, that is one finding, made by the discovery check.
func (op *Session) TheIssuer() Condition {
	if published := op.Provider.Metadata.String("issuer"); published != "" && published != op.Issuer() {
		return OneOf(op.Issuer(), published)
	}
	return Exactly(op.Issuer())
}

package configfile

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	// longestCompared bounds the cost of edit distances on a very long word.
	longestCompared = 256
	mostListed      = 16
)

var separators = strings.NewReplacer("_", "", "-", "")

// Nearest returns the choice most like word, ignoring case, "_" and "-".
// It returns "" only when there are no choices.
func Nearest(word string, choices []string) string {
	nearest, least := "", 0.0
	for i, choice := range choices {
		if d := unlikeness(word, choice); i == 0 || d < least {
			nearest, least = choice, d
		}
	}
	return nearest
}

// unlikeness runs from 0 for the same word to 1 for nothing in common.
func unlikeness(word, choice string) float64 {
	word = separators.Replace(strings.ToLower(word[:min(len(word), longestCompared)]))
	choice = separators.Replace(strings.ToLower(choice))
	longer := max(utf8.RuneCountInString(word), utf8.RuneCountInString(choice), 1)
	share := float64(levenshtein.ComputeDistance(word, choice)) / float64(longer)

	// "client_secret" for "secret" is a near miss, though many edits away.
	if min(len(word), len(choice)) > 1 && (strings.Contains(word, choice) || strings.Contains(choice, word)) {
		return share / 2
	}
	return share
}

// advice says what to write instead of word.
func advice(word string, choices []string) string {
	if len(choices) == 0 {
		return "nothing can be set here"
	}
	nearest := Nearest(word, choices)
	switch {
	case unlikeness(word, nearest) <= 0.5:
		return fmt.Sprintf("did you mean %q?", nearest)
	case len(choices) > mostListed:
		return fmt.Sprintf("the nearest is %q", nearest)
	default:
		return fmt.Sprintf("the nearest is %q (valid: %s)", nearest, strings.Join(choices, ", "))
	}
}

package oauth

import (
	"slices"
	"strings"
)

// List is a space-separated set such as a scope or a response type. Its methods never change it in place.
type List []string

// ParseList splits text on spaces and drops repeats.
func ParseList(text string) List { return Unique(strings.Split(text, " ")) }

// Unique drops repeats and empty words. It copies the others, so that none keeps a long text alive.
func Unique(words []string) List {
	var list List
	seen := map[string]bool{}
	for _, word := range words {
		if word != "" && !seen[word] {
			seen[word] = true
			list = append(list, strings.Clone(word))
		}
	}
	return list
}

// Has reports whether the word is in the list.
func (l List) Has(word string) bool { return slices.Contains(l, word) }

// Covers reports whether every word of other is in the list.
func (l List) Covers(other []string) bool {
	return !slices.ContainsFunc(other, func(word string) bool { return !l.Has(word) })
}

// Keep returns the words for which keep is true.
func (l List) Keep(keep func(string) bool) List {
	return slices.DeleteFunc(slices.Clone(l), func(word string) bool { return !keep(word) })
}

// Without returns the list less the given words.
func (l List) Without(words ...string) List {
	return l.Keep(func(word string) bool { return !slices.Contains(words, word) })
}

// With returns the list with the given words added.
func (l List) With(words ...string) List {
	return slices.Concat(l, List(words).Without(l...))
}

func (l List) String() string { return strings.Join(l, " ") }

// HasResponseType reports whether offered holds the response type, in any order of words (RFC 6749 3.1.1).
func HasResponseType(offered []string, responseType List) bool {
	return slices.ContainsFunc(offered, func(text string) bool {
		words := ParseList(text)
		return len(words) == len(responseType) && words.Covers(responseType)
	})
}

package page

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// phrase is text as it is compared: lower case, without accents or punctuation,
// and with one space around every word.
type phrase string

func phraseOf(text string) phrase {
	folded := strings.Map(func(r rune) rune {
		switch {
		case r == '\'' || r == '’' || r >= 0x300 && r <= 0x36f:
			return -1
		case unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r):
			return unicode.ToLower(r)
		}
		return ' '
	}, norm.NFD.String(text))
	return phrase(" " + collapse(norm.NFC.String(folded)) + " ")
}

var camelHump = regexp.MustCompile(`([a-z])([A-Z])`)

// phraseOfNames reads identifiers such as loginName and user_code as words.
func phraseOfNames(names ...string) phrase {
	return phraseOf(camelHump.ReplaceAllString(strings.Join(names, " "), "$1 $2"))
}

// vocabulary is the ways to say one thing.
type vocabulary []string

// words makes a vocabulary from lists separated by commas.
func words(lists ...string) vocabulary {
	var entries vocabulary
	for entry := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		text := string(phraseOf(entry))
		if strings.ContainsFunc(text, joinsWords) {
			text = strings.TrimSpace(text)
		}
		entries = append(entries, text)
	}
	return entries
}

// joinsWords reports whether r's script puts no space between words or particles.
func joinsWords(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai)
}

// index returns where in p the vocabulary first occurs, or -1.
func (v vocabulary) index(p phrase) int {
	first := -1
	for _, entry := range v {
		if at := strings.Index(string(p), entry); at >= 0 && (first < 0 || at < first) {
			first = at
		}
	}
	return first
}

func (v vocabulary) in(p phrase) bool { return v.index(p) >= 0 }

// fit is how much of a label a vocabulary accounts for.
type fit int

const (
	noFit fit = iota
	fitsSomewhere
	fitsStart
	fitsWhole
)

func (v vocabulary) fit(p phrase) fit {
	switch at := v.index(p); {
	case at < 0:
		return noFit
	case slices.Contains(v, string(p)) || slices.Contains(v, strings.TrimSpace(string(p))):
		return fitsWhole
	case at <= 1:
		return fitsStart
	}
	return fitsSomewhere
}

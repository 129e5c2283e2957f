package mask

import (
	"slices"
	"strings"
)

const (
	prefixLength = 3
	// A value this long that is not made of words appears nowhere by chance.
	distinctLength = 8
)

type secret struct {
	value string
	// alone: it could be part of an innocent word, so it counts only as a whole one.
	alone bool
	// ours: the harness uses the same word, as it does "password".
	ours bool
}

// index finds any of many values in one pass over a text.
type index struct {
	forms   map[string]*secret
	lengths map[string][]int // of the forms, by their first bytes
	starts  *prefixFilter
}

// prefixFilter has a bit for each prefix, by the low seven bits of its bytes. It
// spares the map a look-up at nearly every byte of a report.
type prefixFilter [1 << (7*prefixLength - 3)]byte

func (f *prefixFilter) slot(text string) (cell *byte, bit byte) {
	at := int(text[0]&0x7f)<<14 | int(text[1]&0x7f)<<7 | int(text[2]&0x7f)
	return &f[at>>3], 1 << (at & 7)
}

func newIndex() index {
	return index{forms: map[string]*secret{}, lengths: map[string][]int{}, starts: new(prefixFilter)}
}

func (x index) add(value string) {
	if strings.TrimSpace(value) == "" || x.forms[value] != nil {
		return
	}
	s := &secret{value: value, alone: len(value) < distinctLength || wordy(value), ours: protocolWord(value)}
	// What looks like an escape in the secret is decoded with the text around it.
	for _, l := range layers(value) {
		x.forms[l.text] = s
		if len(l.text) < prefixLength {
			continue
		}
		prefix := l.text[:prefixLength]
		cell, bit := x.starts.slot(prefix)
		*cell |= bit
		if !slices.Contains(x.lengths[prefix], len(l.text)) {
			x.lengths[prefix] = append(x.lengths[prefix], len(l.text))
		}
	}
}

func (x index) find(text string, found func(start, end int, s *secret)) {
	if s := x.forms[text]; s != nil && len(text) < prefixLength {
		found(0, len(text), s)
	}
	for start := 0; start+prefixLength <= len(text); start++ {
		if cell, bit := x.starts.slot(text[start:]); *cell&bit == 0 {
			continue
		}
		for _, length := range x.lengths[text[start:start+prefixLength]] {
			if end := start + length; end <= len(text) && x.forms[text[start:end]] != nil {
				found(start, end, x.forms[text[start:end]])
			}
		}
	}
}

// echoes finds the known secrets in text.
func (m *Masker) echoes(place Place, text string) []span {
	var spans []span
	m.known.find(text, func(start, end int, s *secret) {
		if s.isMeant(place, surroundings{text[:start], text[end:]}) {
			spans = append(spans, span{start: start, end: end, value: s.value})
		}
	})
	return spans
}

// isMeant tells the secret from a word that merely has the same spelling.
func (s *secret) isMeant(place Place, at surroundings) bool {
	switch {
	case s.alone && at.insideWord():
		return false
	case !s.ours:
		return true
	case place == Label:
		return false
	default:
		return at.isValue() || place == Prose && at.isQuoted() && !at.isName()
	}
}

type surroundings struct {
	before, after string
}

func (at surroundings) insideWord() bool {
	return at.before != "" && isNameByte(at.before[len(at.before)-1]) || at.after != "" && isNameByte(at.after[0])
}

// isValue reports whether the word is the whole text, or is given to a field
// that is not one of those that name things, such as type and grant_type.
func (at surroundings) isValue() bool {
	if at.before == "" {
		return at.after == ""
	}
	lead := strings.TrimRight(at.before, `"' `)
	gap := at.before[len(lead):]
	if !strings.HasSuffix(lead, "=") && !strings.HasSuffix(lead, ":") || strings.HasPrefix(at.after, "=") {
		return false
	}
	name := lastWord(strings.TrimRight(lead[:len(lead)-1], `"' `))
	if gap == "" && strings.HasSuffix(strings.ToLower(lead), ":"+name+":") {
		return false // the end of a URN, such as urn:example:acr:password
	}
	if gap != "" && !at.isQuoted() {
		// As in "Error: password is wrong", unless the name says otherwise.
		return sensitivityOf(name) != public
	}
	naming := []string{"name", "id", "for", "class", "autocomplete", "placeholder", "field", "method", "prompt"}
	return !strings.HasSuffix(name, "type") && !slices.Contains(naming, name)
}

// isName recognizes a quoted word in JSON, markup or a selector that a sentence cites.
func (at surroundings) isName() bool {
	return strings.HasPrefix(at.after[1:], ":") || strings.HasSuffix(at.before[:len(at.before)-1], "=")
}

// isQuoted reports whether quotation marks hold the word and nothing else.
func (at surroundings) isQuoted() bool {
	return at.before != "" && at.after != "" && at.before[len(at.before)-1] == at.after[0] && strings.Contains("\"'`", at.after[:1])
}

func lastWord(text string) string {
	start := len(text)
	for start > 0 && isNameByte(text[start-1]) {
		start--
	}
	return strings.ToLower(text[start:])
}

func isNameByte(b byte) bool {
	return b >= 'a' && b <= 'z' || b >= 'A' && b <= 'Z' || b >= '0' && b <= '9' || b == '_' || b == '-'
}

// wordy reports whether value reads as ordinary words, as "web-secret" does.
func wordy(value string) bool {
	const longestWord = 14
	for word := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune("-_ ", r) }) {
		lower := strings.ToLower(word[:1]) + word[1:]
		if len(word) > longestWord || strings.Trim(lower, "abcdefghijklmnopqrstuvwxyz") != "" {
			return false
		}
	}
	return true
}

// distinctive reports whether a value from a token field or a cookie is worth
// looking for elsewhere. Cookies also hold languages, times and addresses.
func distinctive(value string) bool {
	const distinctPhrase = 12
	switch {
	case strings.HasPrefix(value, "/"), strings.Contains(value, "://"), strings.Trim(value, "0123456789") == "":
		return false
	case wordy(value):
		return len(value) >= distinctPhrase
	default:
		return len(value) >= distinctLength
	}
}

// protocolWord reports whether value is a word that reasons and field names use
// even when no check's wording does.
func protocolWord(value string) bool {
	return slices.Contains([]string{
		"password", "secret", "client_secret", "token", "code", "user", "username", "client", "login", "test", "pass",
	}, strings.ToLower(value))
}

// Package mask finds secrets in text and replaces them by fingerprints. It
// works in two passes: Learn collects the values of secret fields, and Hide
// removes those fields and every other appearance of their values. It edits
// spans in place, so that all else stays as it was on the wire, and takes time
// in proportion to the text. Of this module it imports only package wire.
package mask

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

const marker = "[masked:"

// Place says where a text stands, which decides how it is searched.
type Place int

// The places. Header chooses among the unexported ones.
const (
	// Wire is a URL, header or body. A secret that is also one of our words is
	// hidden only where it is a value: hiding it in "Forgot your password?" would
	// give it away.
	Wire Place = iota
	// Prose is a sentence of ours that may quote the wire. Such a secret is also
	// hidden where it stands alone in quotation marks.
	Prose
	// Label is fixed wording or a name. One of our words is never hidden in it.
	Label

	credentials
	cookies
	setCookie
	wholeSecret
)

// Masker holds the secrets of one run.
type Masker struct {
	key     []byte
	known   index
	learned map[placed]bool
	hidden  map[placed]string
}

type placed struct {
	place Place
	text  string
}

// span is a part of a text to be replaced.
type span struct {
	start, end int
	value      string // the secret, decoded, so that every encoding has one fingerprint
	password   bool   // chosen by a person, so worth looking for however plain it is
	declared   bool   // the user agent has noted it as a secret
	prefix     string // shown before the fingerprint
}

// New returns a Masker that knows the given passwords and secrets.
func New(secrets []string) *Masker {
	m := &Masker{
		// A plain hash would let a reader of the report test guesses at a password.
		key:     []byte(rand.Text()),
		known:   newIndex(),
		learned: map[placed]bool{},
		hidden:  map[placed]string{},
	}
	for _, secret := range secrets {
		m.known.add(secret)
	}
	return m
}

// Learn remembers the values of the secret fields in text.
func (m *Masker) Learn(place Place, text string) {
	if place == Label || m.learned[placed{place, text}] {
		return
	}
	m.learned[placed{place, text}] = true
	for depth, l := range layers(text) {
		for _, s := range fields(place, l.text) {
			// Decoding can cut a value short, and a part of a password may be a word.
			if s.password && depth == 0 && place != Prose || s.declared || distinctive(s.value) {
				m.known.add(s.value)
			}
		}
	}
}

// Spare marks as our own words the known secrets that are plain words and
// appear in the given wording. Call it between Learn and Hide.
func (m *Masker) Spare(wording ...string) {
	for _, text := range wording {
		m.known.find(strings.ToLower(text), func(_, _ int, s *secret) {
			s.ours = s.ours || wordy(s.value)
		})
	}
}

// Hide returns text with its secrets replaced.
func (m *Masker) Hide(place Place, text string) string {
	hidden, done := m.hidden[placed{place, text}]
	if !done {
		hidden = m.hide(place, text)
		m.hidden[placed{place, text}] = hidden
	}
	return hidden
}

func (m *Masker) hide(place Place, text string) string {
	var spans []span
	for _, l := range layers(text) {
		found := m.echoes(place, l.text)
		if place != Label {
			found = slices.Concat(fields(place, l.text), found, m.encoded(l.text))
		}
		for _, s := range found {
			s.start, s.end = l.origin(s.start), l.origin(s.end)
			spans = append(spans, s)
		}
	}
	return m.replace(text, spans)
}

// replace puts one fingerprint in place of each group of overlapping spans.
func (m *Masker) replace(text string, spans []span) string {
	if spans == nil {
		return text
	}
	slices.SortStableFunc(spans, func(a, b span) int {
		return cmp.Or(a.start-b.start, b.end-a.end)
	})
	var out strings.Builder
	done := 0
	for _, s := range spans {
		if s.start >= done {
			out.WriteString(text[done:s.start])
			out.WriteString(s.prefix)
			out.WriteString(m.fingerprint(s.value))
		}
		done = max(done, s.end)
	}
	out.WriteString(text[done:])
	return out.String()
}

func (m *Masker) fingerprint(value string) string {
	mac := hmac.New(sha256.New, m.key)
	mac.Write([]byte(value))
	return fmt.Sprintf("%s%x]", marker, mac.Sum(nil)[:3])
}

// Shows reports whether a browser would display a secret when it draws body.
func (m *Masker) Shows(body string) bool {
	text := visibleText(body)
	return m.hide(Prose, text) != text
}

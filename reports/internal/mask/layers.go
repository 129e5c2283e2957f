package mask

import (
	"encoding/json"
	"html"
	"strconv"
	"strings"
)

// An address inside an address inside JSON inside HTML is four encodings deep.
const maxDepth = 4

// layer is a text with some rounds of escaping undone.
type layer struct {
	text    string
	offsets []int // in the original, of each byte and of the end; nil for the original
}

func (l layer) origin(i int) int {
	if l.offsets == nil {
		return i
	}
	return l.offsets[i]
}

// layers returns text and its successive decodings. Undoing escapes finds a
// secret whichever of its characters an encoder chose to escape, and however.
func layers(text string) []layer {
	all := []layer{{text: text}}
	for range maxDepth {
		next, changed := all[len(all)-1].decode()
		if !changed {
			break
		}
		all = append(all, next)
	}
	return all
}

func (l layer) decode() (layer, bool) {
	if !l.hasEscape() {
		return l, false
	}
	text := make([]byte, 0, len(l.text))
	offsets := make([]int, 0, len(l.text)+1)
	for i := 0; i < len(l.text); {
		decoded, width := l.text[i:i+1], 1
		if startsEscape(l.text[i]) {
			if unescaped, length := unescape(l.text[i:]); length > 0 {
				decoded, width = unescaped, length
			}
		}
		text = append(text, decoded...)
		for range len(decoded) {
			offsets = append(offsets, l.origin(i))
		}
		i += width
	}
	return layer{string(text), append(offsets, l.origin(len(l.text)))}, true
}

func (l layer) hasEscape() bool {
	for i := range len(l.text) {
		if !startsEscape(l.text[i]) {
			continue
		}
		if _, width := unescape(l.text[i:]); width > 0 {
			return true
		}
	}
	return false
}

// startsEscape is small enough to be inlined, which unescape is not.
func startsEscape(b byte) bool { return b == '+' || b == '%' || b == '&' || b == '\\' }

// unescape decodes the URL, HTML, JSON or JavaScript escape with which text
// starts. The width is 0 if there is none.
func unescape(text string) (decoded string, width int) {
	switch text[0] {
	case '+':
		return " ", 1
	case '%':
		return hexByte(text, 1)
	case '&':
		return entity(text)
	case '\\':
		return backslash(text)
	}
	return "", 0
}

func hexByte(text string, at int) (string, int) {
	if len(text) >= at+2 {
		if b, err := strconv.ParseUint(text[at:at+2], 16, 8); err == nil {
			return string([]byte{byte(b)}), at + 2
		}
	}
	return "", 0
}

func entity(text string) (string, int) {
	const longest = 12
	width := strings.IndexByte(text[:min(len(text), longest)], ';') + 1
	if decoded := html.UnescapeString(text[:width]); decoded != text[:width] {
		return decoded, width
	}
	return "", 0
}

func backslash(text string) (string, int) {
	const escapes, meanings = `\/"'bfnrt`, "\\/\"'\b\f\n\r\t"
	if len(text) < 2 {
		return "", 0
	}
	if i := strings.IndexByte(escapes, text[1]); i >= 0 {
		return meanings[i : i+1], 2
	}
	if text[1] == 'x' {
		return hexByte(text, 2)
	}
	width := len(`\u0000`)
	if len(text) >= 2*width && strings.EqualFold(text[:3], `\ud`) && text[3] >= '8' {
		width *= 2 // a surrogate pair
	}
	var decoded string
	if text[1] != 'u' || len(text) < width || json.Unmarshal([]byte(`"`+text[:width]+`"`), &decoded) != nil {
		return "", 0
	}
	return decoded, width
}

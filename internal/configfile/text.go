package configfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

var (
	errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", maxBytes>>20)
	errDamaged  = errors.New("the file mixes text encodings or is damaged; save it as UTF-8")

	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// Text converts a file in UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8 with
// no byte-order mark and "\n" at the ends of lines. It refuses what is not text.
func Text(data []byte) (string, error) {
	if len(data) > maxBytes {
		return "", errTooLarge
	}
	text, err := toUTF8(data)
	if err != nil {
		return "", err
	}
	text = lineEnds.Replace(strings.TrimLeft(text, byteOrderMark))

	if at := strings.IndexFunc(text, isForbidden); at >= 0 {
		character, _ := utf8.DecodeRuneInString(text[at:])
		line := 1 + strings.Count(text[:at], "\n")
		return "", fmt.Errorf("line %d holds the control character %U; remove it, or save the file as plain UTF-8 text", line, character)
	}
	return text, nil
}

func isForbidden(r rune) bool {
	return unicode.IsControl(r) && r != '\n' && r != '\t'
}

func toUTF8(data []byte) (string, error) {
	source := wideEncoding(data)
	if source == nil {
		if utf8.Valid(data) {
			return string(data), nil
		}
		if hasMultibyteUTF8(data) {
			return "", errDamaged
		}
		source = charmap.Windows1252
	}

	text, err := source.NewDecoder().Bytes(data)
	if err != nil {
		return "", errDamaged
	}
	// Decoders replace what they cannot read, which only a round trip reveals.
	again, err := source.NewEncoder().Bytes(text)
	if err != nil || !bytes.Equal(again, data) {
		return "", errDamaged
	}
	return string(text), nil
}

// wideEncoding recognizes UTF-16 and UTF-32 by a byte-order mark, or by the
// zero bytes around a first character in ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	startsWith := func(at int, prefix string) bool {
		return len(data) > at && bytes.HasPrefix(data[at:], []byte(prefix))
	}
	switch {
	case startsWith(0, "\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case startsWith(0, "\xFF\xFE\x00\x00"), startsWith(1, "\x00\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case startsWith(0, "\xFE\xFF"), startsWith(0, "\x00"):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case startsWith(0, "\xFF\xFE"), startsWith(1, "\x00"):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	default:
		return nil
	}
}

func hasMultibyteUTF8(data []byte) bool {
	for len(data) > 0 {
		_, size := utf8.DecodeRune(data)
		if size > 1 {
			return true
		}
		data = data[size:]
	}
	return false
}

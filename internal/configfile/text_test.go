package configfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	const want = "issuer: café €\nsecret: 007\n"
	for name, saved := range map[string]encoding.Encoding{
		"UTF-8":            unicode.UTF8,
		"UTF-8 with BOM":   unicode.UTF8BOM,
		"UTF-16LE":         unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":         unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no BOM": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":         utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":         utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":     charmap.Windows1252,
	} {
		t.Run(name, func(t *testing.T) {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				data, err := saved.NewEncoder().String(strings.ReplaceAll(want, "\n", lineEnd))
				if err != nil {
					t.Fatal(err)
				}
				text, err := Text([]byte(data))
				if err != nil || text != want {
					t.Errorf("got %q and %v, want %q", text, err, want)
				}
				var got settings
				mustDecode(t, data, &got)
				wantEqual(t, got, settings{Issuer: "café €", Secret: "007"})
			}
		})
	}
}

func TestTextRefusesWhatItWouldMisread(t *testing.T) {
	for data, want := range map[string]string{
		"caf\xC3\xA9 caf\xE9":        "mixes text encodings",
		"\xFF\xFEa\x00b":             "damaged",
		"\xFF\xFEa\x00\x00\xD8":      "damaged",
		"a: \x81":                    "UTF-8",
		"a: 1\nb\x00:\x00 \x002\x00": "line 2 holds the control character U+0000",
		"PK\x03\x04":                 "control character",
	} {
		if text, err := Text([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Text(%q) gave %q and %v, want an error with %q", data, text, err, want)
		}
	}
}

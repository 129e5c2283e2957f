package configfile

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{
		"issuer: a\nusers:\n- &u {name: a, password: 007}\n- <<: *u\ntimeout: 1.5\n",
		"claims:\n  ? a\n  : !!str 1\n  b: |\n    ${A:-b}\n---\n",
		`{"modes": ["query"], "claims": {"a": [1e3, null]}}`,
		"\xFF\xFEa\x00:\x00",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var got settings
		err := Decode("f.yaml", data, &got)
		if err == nil {
			if _, err := json.Marshal(got.Claims); err != nil {
				t.Errorf("open values are not JSON: %v", err)
			}
			return
		}
		for line := range strings.SplitSeq(err.Error(), "\n") {
			if !strings.HasPrefix(line, "f.yaml:") || line != printable(line) {
				t.Errorf("%q does not name the file, or is not plain text", line)
			}
		}
	})
}

func FuzzEscapedTextSurvives(f *testing.F) {
	for _, seed := range []string{"${A}", "$${A}", "$$${", "a: #b\n", "é😀\t\\'\""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			t.Skip("not text")
		}
		var got settings
		mustDecode(t, "secret: "+strconv.Quote(Escape(text)), &got)
		wantEqual(t, got.Secret, text)
	})
}

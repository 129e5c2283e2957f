package configfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// multiplied is a small file whose aliases stand for 10^levels copies of leaf.
func multiplied(leaf string, levels int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "claims:\n  a0: &a0 %s\n", leaf)
	for level := range levels {
		below := strings.Repeat(fmt.Sprintf(", *a%d", level), 10)[len(", "):]
		fmt.Fprintf(&text, "  a%[1]d: &a%[1]d [%[2]s]\n", level+1, below)
	}
	return text.String()
}

func repeated(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	const deep = 50_000
	var stairs strings.Builder
	for i := range 2 * maxDepth {
		stairs.WriteString(strings.Repeat(" ", i) + "a:\n")
	}
	for name, test := range map[string]struct {
		text string
		want error
	}{
		"size":            {strings.Repeat("#", maxBytes+1), errTooLarge},
		"brackets":        {"claims: " + strings.Repeat("[", deep), errTooDeep},
		"dashes":          {strings.Repeat("- ", deep), errTooDeep},
		"indentation":     {stairs.String(), errTooDeep},
		"JSON":            {strings.Repeat("[", 100) + strings.Repeat("]", 100), errTooDeep},
		"aliases in turn": {"- &a0 x\n" + repeated("- &a%[2]d [*a%[1]d]\n", 100), errTooDeep},
		"keys":            {repeated("k%d: %d\n", maxKeys+1), errTooManyKeys},
		"long key":        {strings.Repeat("k", maxKeyBytes+1) + ": 1", errLongKey},
		"many aliases":    {multiplied("x", 12), errTooMany},
		"long aliases":    {multiplied(strings.Repeat("x", 10_000), 4), errTooMany},
	} {
		t.Run(name, func(t *testing.T) {
			if got := refusal(t, test.text); !strings.Contains(got, test.want.Error()) {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}

func TestKeysAreCountedPerMapping(t *testing.T) {
	var got settings
	mustDecode(t, "users:\n"+repeated("- name: u%d\n  password: p%d\n", maxKeys+1), &got)
	wantEqual(t, len(got.Users), maxKeys+1)
}

func TestLoadRefusesALargeFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.yaml")
	if err := os.WriteFile(path, make([]byte, maxBytes+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := Load(path, &settings{}); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v, want %v", err, errTooLarge)
	}
}

func TestCountsProblemsBeyondThoseShown(t *testing.T) {
	lines := strings.Split(refusal(t, repeated("k%d: %d\n", mostReported+7)), "\n")
	wantEqual(t, lines[mostReported:], []string{"f.yaml: and 7 more problems"})
}

func BenchmarkDecode(b *testing.B) {
	for _, shape := range []struct{ name, head, line string }{
		{"users", "users:\n", "- name: u%d\n  password: p%d\n"},
		{"keys", "claims:\n", "  k%d: %d\n"},
	} {
		for _, count := range []int{1000, 10_000} {
			data := []byte(shape.head + repeated(shape.line, count))
			b.Run(fmt.Sprint(shape.name, "/", count), func(b *testing.B) {
				for b.Loop() {
					if err := Decode("f.yaml", data, &settings{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

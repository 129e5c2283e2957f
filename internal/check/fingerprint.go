package check

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
)

// What differs from run to run: the provider's own words, quoted values, addresses,
// lists, and any word with a digit in it.
var (
	changing = regexp.MustCompile(`\(“.*”\)|"(?:[^"\\]|\\.)*"?|\S+://\S*|\[.*\]|\{.*\}|[^\s(),=]*\d[^\s(),]*|[\w-]{22,}`)
	settled  = regexp.MustCompile(`status \d{3}|the error [a-z_]+\b`)
	shortID  = regexp.MustCompile(`\b(?:[A-Z]{1,2}\d{3}|[a-z_]+ \d{1,2})\b`)
)

// fingerprint has a word for each different mismatch. Stored baselines hold these
// words, so the way to compute them is permanent.
func fingerprint(mismatches []Mismatch) string {
	words := make([]string, len(mismatches))
	for i, m := range mismatches {
		words[i] = digest(m)
	}
	slices.Sort(words)
	return strings.Join(slices.Compact(words), " ")
}

// digest goes by what was looked at and what sort of thing came, and not by the values.
func digest(m Mismatch) string {
	subject := changing.ReplaceAllString(m.Subject, "") + strings.Join(shortID.FindAllString(m.Subject, -1), "")
	actual, _, _ := strings.Cut(m.Actual, "(“")
	sort := strings.Join(settled.FindAllString(actual, -1), " ")
	if sort == "" && (actual == Show(missing{}) || actual == "null" || actual == "true" || actual == "false") {
		sort = actual
	}
	sum := sha256.Sum256([]byte(strings.Join([]string{string(m.Kind), subject, sort}, "\n")))
	return "f" + hex.EncodeToString(sum[:])[:5]
}

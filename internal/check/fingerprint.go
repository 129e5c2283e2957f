package check

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
)

var (
	passing = regexp.MustCompile(`\(“.*”\)|\S+://[^\s,)]*`) // the provider's own words, and addresses
	word    = regexp.MustCompile(`[\w-]+`)
	// drawn is a word that may be random, unless it is a short name such as RS256.
	drawn     = regexp.MustCompile(`\d|([A-Z].*){6}`)
	shortName = regexp.MustCompile(`^([A-Z]{1,2}\d{3}|x5[ctu]|\d{1,2})$`)
	settled   = regexp.MustCompile(`status \d{3}|the error [a-z_]+\b`)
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
	words := word.FindAllString(passing.ReplaceAllString(m.Subject, ""), -1)
	subject := strings.Join(slices.DeleteFunc(words, func(w string) bool { return drawn.MatchString(w) && !shortName.MatchString(w) }), " ")
	actual, _, _ := strings.Cut(m.Actual, "(“")
	sort := strings.Join(settled.FindAllString(actual, -1), " ")
	if sort == "" && (actual == Show(missing{}) || actual == "null" || actual == "true" || actual == "false") {
		sort = actual
	}
	sum := sha256.Sum256([]byte(strings.Join([]string{string(m.Kind), subject, sort}, "\n")))
	return "f" + hex.EncodeToString(sum[:])[:5]
}

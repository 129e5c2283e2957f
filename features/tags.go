package features

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

var wellFormedID = regexp.MustCompile(`^[\pL\pN][\pL\pN._-]*$`)

// applyTag declares what a tag says. Teams have tags of their own, so one that
// is not ours is let through unless it looks like a slip of the pen.
func (v *vocabulary) applyTag(c *check.Check, related *relations, tag string) error {
	name, value, hasValue := strings.Cut(strings.TrimPrefix(tag, "@"), ":")
	switch name {
	case "must", "should", "may":
		c.Rule.Level = reports.Level(name)
		return nil
	case "alone":
		c.Alone = true
		return nil
	case "id":
		if c.ID = value; !wellFormedID.MatchString(value) {
			return fmt.Errorf("%s is not an ID; write it like @id:team.my-check", tag)
		}
		return nil
	case "twin":
		related.twins = append(related.twins, value)
		return nil
	case "blocked-by":
		// Teams use this name for their tickets.
		if !related.own {
			related.blocker = value
		}
		return nil
	case "profile":
		profile, err := target.FindProfile(value)
		c.Profile = profile.Name
		return err
	case "needs":
		need, known := v.needs[value]
		if !known {
			return fmt.Errorf("%s is unknown; did you mean @needs:%s?", tag, configfile.Nearest(value, v.needNames()))
		}
		c.Needs = append(c.Needs, need)
		return nil
	}
	ours := []string{"must", "should", "may", "alone", "id", "profile", "needs"}
	for _, standard := range check.Standards() {
		if standard.Tag == name && hasValue {
			// A heading of a provider's document has spaces, which a tag cannot.
			c.Rule.Standard, c.Rule.Section = standard, strings.ReplaceAll(value, "+", " ")
			return nil
		}
		ours = append(ours, standard.Tag)
	}
	if nearest := configfile.Nearest(name, ours); nearest != name && isSlipFor(name, nearest) {
		return fmt.Errorf("%s is not a tag of opvet; did you mean @%s? If it is your own, rename it", tag, nearest)
	}
	return nil
}

func (v *vocabulary) needNames() []string {
	return slices.Sorted(maps.Keys(v.needs))
}

// isSlipFor reports whether word differs from ours only in case or, unless ours
// is short enough for that to be chance, by a letter or two swapped letters.
func isSlipFor(word, ours string) bool {
	const short = 4
	word = strings.ToLower(word)
	if word == ours || len(ours) <= short || strings.HasPrefix(ours, "rfc") {
		return word == ours
	}
	sorted := func(text string) []rune { return slices.Sorted(slices.Values([]rune(text))) }
	return levenshtein.ComputeDistance(word, ours) == 1 || slices.Equal(sorted(word), sorted(ours))
}

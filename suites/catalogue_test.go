package suites_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites"
)

func catalogue(t *testing.T) []check.Check {
	t.Helper()
	checks, err := suites.Catalogue()
	if err != nil {
		t.Fatal(err)
	}
	return checks
}

func TestEveryCheckIsFullyDeclared(t *testing.T) {
	wellFormed := regexp.MustCompile(`^[a-z][a-z0-9-]*\.[a-z0-9][a-z0-9-]*$`)
	titles := map[string]string{}
	for _, c := range catalogue(t) {
		if !wellFormed.MatchString(c.ID) || strings.HasPrefix(c.ID, "custom.") {
			t.Errorf("%q is not area.what-holds", c.ID)
		}
		if c.Rule.Level == "" || c.Rule.Standard.Tag == "" || c.Rule.Section == "" {
			t.Errorf("%s cites %+v", c.ID, c.Rule)
		}
		if c.Profile != "" && !strings.HasPrefix(c.ID, c.Profile+".") {
			t.Errorf("%s belongs to the profile %s", c.ID, c.Profile)
		}
		for name, text := range map[string]string{"Sends": c.Sends, "Requires": c.Requires, "Why": c.Why, "Mend": c.Mend} {
			if !strings.HasSuffix(text, ".") {
				t.Errorf("%s: %s is not a sentence: %q", c.ID, name, text)
			}
		}
		title := c.Profile + string(c.Engine) + c.Title
		if other, taken := titles[title]; taken || c.Title == "" {
			t.Errorf("%s and %s have the title %q", c.ID, other, c.Title)
		}
		titles[title] = c.ID
	}
}

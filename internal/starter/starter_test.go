package starter_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/opvet/opvet/internal/runner"
	"github.com/opvet/opvet/internal/starter"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites"
	"github.com/opvet/opvet/suites/target"
)

var (
	optional = regexp.MustCompile(`(?m)^( *)# `)
	variable = regexp.MustCompile(`\$\{(OP_\w+)\}`)
	glob     = regexp.MustCompile(`[a-z-]+\.\*`)
)

func TestEveryOptionalSettingIsValidAndEveryGlobNamesChecks(t *testing.T) {
	catalogue, err := suites.Catalogue()
	if err != nil {
		t.Fatal(err)
	}
	for _, disabled := range []bool{false, true} {
		provider := mockop.Start(t, mockop.Config{})
		text, err := starter.TargetFile(t.Context(), &target.Config{Issuer: provider.Issuer(), Registration: target.Registration{Disabled: disabled}})
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range variable.FindAllStringSubmatch(text, -1) {
			t.Setenv(match[1], match[1])
		}
		t.Setenv("OP_TOTP_SECRET", "JBSWY3DP")
		path := filepath.Join(t.TempDir(), "opvet.yaml")
		if err := os.WriteFile(path, []byte(optional.ReplaceAllString(text, "$1")), 0o600); err != nil {
			t.Fatal(err)
		}
		config, err := target.Load(path)
		if err != nil || len(config.Users) != 2 || config.Hooks.AdvanceClock == nil {
			t.Fatalf("with every setting on: %v\n%s", err, text)
		}
		for _, named := range glob.FindAllString(text, -1) {
			if !slices.ContainsFunc(runner.IDs(catalogue), func(id string) bool { return runner.Matches([]string{named}, id) }) {
				t.Errorf("%s matches no check", named)
			}
		}
	}
}

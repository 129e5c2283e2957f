package configfile_test

import (
	"errors"
	"testing"

	"github.com/opvet/opvet/internal/configfile"
)

type shelf struct {
	Kind  string   `yaml:"kind"`
	Label string   `yaml:"label"`
	Items []string `yaml:"items"`
}

func (s *shelf) Preset(text func(string) string) { s.Label = "for " + text("kind") }

func (s *shelf) Validate() error {
	if len(s.Items) < 2 {
		return nil
	}
	return errors.Join(configfile.At(errors.New("one too many"), "items", "1"), configfile.At(errors.New("none there"), "items", "7"))
}

func TestPresetSeesItsOwnKeys(t *testing.T) {
	t.Setenv("KIND", "books")
	var shelves []shelf
	if err := configfile.Decode("f", []byte("- kind: ${KIND}\n- {label: own, kind: cups}"), &shelves); err != nil {
		t.Fatal(err)
	}
	if shelves[0].Label != "for books" || shelves[1].Label != "own" {
		t.Errorf("got %+v", shelves)
	}
}

func TestAtGivesTheDeepestLineThatExists(t *testing.T) {
	err := configfile.Decode("f", []byte("kind: x\nitems:\n  - a\n  - b"), &shelf{})
	if want := "f:2: none there\nf:4: one too many"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestDecodeLiteralReadsNoVariable(t *testing.T) {
	t.Setenv("KIND", "books")
	var read shelf
	if err := configfile.DecodeLiteral("f", []byte(`{"kind": "${KIND}"}`), &read); err != nil || read.Kind != "${KIND}" || read.Label != "for ${KIND}" {
		t.Errorf("got %+v, %v", read, err)
	}
}

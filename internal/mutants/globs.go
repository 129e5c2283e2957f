package main

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
)

const everything = "*"

// globs select faults or checks by name.
type globs []string

func parseGlobs(list string) globs { return strings.Split(list, ",") }

func (g globs) all() bool { return slices.Contains(g, everything) }

func (g globs) match(name string) bool {
	return slices.ContainsFunc(g, func(glob string) bool {
		matched, _ := path.Match(glob, name) // validate reports a malformed glob
		return matched
	})
}

// validate refuses a glob that selects nothing, since that would prove nothing.
func (g globs) validate(flag string, names []string) error {
	for _, glob := range g {
		if !slices.ContainsFunc(names, globs{glob}.match) {
			return fmt.Errorf("%s %q matches nothing; the nearest name is %s", flag, glob, configfile.Nearest(glob, names))
		}
	}
	return nil
}

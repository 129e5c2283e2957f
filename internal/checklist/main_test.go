package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/runner"
	"github.com/opvet/opvet/suites"
)

func TestTheManualListsTodaysChecks(t *testing.T) {
	catalogue, err := suites.Catalogue()
	if err != nil {
		t.Fatal(err)
	}
	var want strings.Builder
	write(&want, catalogue)
	if page, _ := os.ReadFile("../../docs/checks.md"); string(page) != want.String() {
		t.Error("docs/checks.md is out of date; run make docs")
	}

	coverage, err := os.ReadFile("../../docs/coverage.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("`([a-z-]+\\.[a-z0-9*-]+)`").FindAllStringSubmatch(string(coverage), -1) {
		if !slices.ContainsFunc(runner.IDs(catalogue), func(id string) bool { return runner.Matches(match[1:], id) }) {
			t.Errorf("docs/coverage.md names %s, which is no check", match[1])
		}
	}
}

func TestLinksInTheManualLeadToFiles(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(string(text), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s links to %s", page, link[1])
			}
		}
	}
}

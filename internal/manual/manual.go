// Package manual finds the examples in the manual's pages, so that tests can run them as written.
// It imports nothing from this module.
package manual

import (
	"os"
	"strings"
	"testing"
)

// Blocks returns the code blocks in a language below a heading of a Markdown file, or in all of it for the empty heading.
// It fails the test if there is none.
func Blocks(tb testing.TB, path, heading, language string) []string {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	text := strings.ReplaceAll(string(data), "\r\n", "\n")
	if heading != "" {
		_, text, _ = strings.Cut(text, "\n## "+heading+"\n")
		text, _, _ = strings.Cut(text, "\n## ")
	}
	var blocks []string
	for _, rest := range strings.Split(text, "\n```"+language+"\n")[1:] {
		block, _, _ := strings.Cut(rest, "\n```")
		blocks = append(blocks, block+"\n")
	}
	if len(blocks) == 0 {
		tb.Fatalf("%s has no %s block below %q", path, language, heading)
	}
	return blocks
}

// Package plain keeps untrusted text inert in terminals, CI logs and Markdown.
// It imports the standard library alone.
package plain

import (
	"fmt"
	"strings"
	"unicode"
)

// Text spells out the characters that steer a terminal or reorder what a reader
// sees. Line feeds and tabs stay.
func Text(text string) string {
	text = strings.ToValidUTF8(strings.ReplaceAll(text, "\r\n", "\n"), "\ufffd")
	if !strings.ContainsFunc(text, steers) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		switch {
		case !steers(r):
			out.WriteRune(r)
		case r < 0x100:
			fmt.Fprintf(&out, `\x%02x`, r)
		default:
			fmt.Fprintf(&out, `\u%04x`, r)
		}
	}
	return out.String()
}

func steers(r rune) bool {
	if r < 0x7f {
		return r < ' ' && r != '\n' && r != '\t'
	}
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Line is Text on one line. It also breaks up the markers by which GitHub
// Actions, Azure Pipelines and TeamCity take commands from a log.
func Line(text string) string {
	line := strings.Join(strings.Fields(Text(text)), " ")
	if strings.HasPrefix(line, "::") {
		line = ": " + line[1:]
	}
	for _, command := range []string{"[", "vso[", "teamcity["} {
		line = strings.ReplaceAll(line, "##"+command, "## "+command)
	}
	return line
}

// Shorten cuts text to at most limit characters, the last being an ellipsis.
func Shorten(text string, limit int) string {
	count, cut := 0, 0
	for i := range text {
		if count == limit {
			return text[:cut] + "…"
		}
		count, cut = count+1, i
	}
	return text
}

// Markdown is Line with inline markup escaped. It must not start a line.
func Markdown(text string) string {
	var out strings.Builder
	for _, r := range Line(text) {
		if strings.ContainsRune("\\`*_[]<>&|~!$", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

// CodeSpan is Line as a Markdown code span that the text cannot close.
func CodeSpan(text string) string {
	line := Line(text)
	fence := "`"
	for strings.Contains(line, fence) {
		fence += "`"
	}
	if fence != "`" || line == "" {
		line = " " + line + " "
	}
	return fence + line + fence
}

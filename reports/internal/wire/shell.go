// Package wire makes recorded HTTP readable: formatted bodies, decoded JWTs and
// curl commands. It imports the standard library alone.
package wire

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ShellCommand joins arguments so that a shell reads each back unchanged.
func ShellCommand(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = shellWord(arg)
	}
	return strings.Join(words, " ")
}

func shellWord(arg string) string {
	const unquoted = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./:,+@"
	switch {
	case arg != "" && strings.Trim(arg, unquoted) == "":
		return arg
	case utf8.ValidString(arg) && !strings.ContainsFunc(arg, func(r rune) bool { return !unicode.IsPrint(r) }):
		return "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
	}
	// Pasted control characters would act on the terminal, even inside quotes.
	var word strings.Builder
	for _, b := range []byte(arg) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			fmt.Fprintf(&word, `\%03o`, b)
		} else {
			word.WriteByte(b)
		}
	}
	return "$'" + word.String() + "'"
}

// Curl returns a command that sends the request again.
func Curl(method, url string, headers map[string][]string, body string) string {
	first := []string{"curl", "--include"}
	if strings.ContainsAny(url, "[]{}") {
		first = append(first, "--globoff")
	}
	switch {
	case method == http.MethodHead:
		first = append(first, "--head")
	case method == http.MethodGet && body == "", method == http.MethodPost && body != "":
	default:
		first = append(first, "--request", method)
	}
	lines := []string{ShellCommand(append(first, "--url", url))}
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		switch http.CanonicalHeaderKey(name) {
		case "Content-Length", "Accept-Encoding", "Connection":
			continue // curl sets these to suit itself
		}
		if strings.HasPrefix(name, "@") || strings.HasPrefix(name, ":") {
			continue // curl would read a file; a pseudo-header is no header
		}
		for _, value := range headers[name] {
			lines = append(lines, ShellCommand(headerOption(name, value)))
		}
	}
	if body != "" {
		lines = append(lines, ShellCommand([]string{"--data-raw", body}))
	}
	return strings.Join(lines, " \\\n  ")
}

func headerOption(name, value string) []string {
	pair, basic := strings.CutPrefix(value, "Basic ")
	switch {
	case value == "":
		return []string{"--header", name + ";"}
	case basic && strings.EqualFold(name, "Authorization") && strings.Contains(pair, ":[masked:"):
		// Masking undid the base64. Once the secret is filled in, curl redoes it.
		return []string{"--user", pair}
	default:
		return []string{"--header", name + ": " + value}
	}
}

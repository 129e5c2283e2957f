package wire

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// Syntax is the language of a body.
type Syntax string

// The syntaxes.
const (
	JSON Syntax = "json"
	Form Syntax = "form"
	HTML Syntax = "html"
	Text Syntax = "text"
)

// Indenting deep JSON multiplies its size, so a long body stays as it is.
const longestIndented = 64 << 10

// Body is a message's body, laid out for reading.
type Body struct {
	Syntax Syntax
	Text   string
}

// FormatBody lays a body out. Order, repeated names and the spelling of JSON
// values stay as they were on the wire, since any of them may be the defect.
func FormatBody(headers map[string][]string, body string) Body {
	var contentType string
	for name, values := range headers {
		if strings.EqualFold(name, "Content-Type") {
			contentType = strings.ToLower(strings.Join(values, ","))
		}
	}
	if indented, ok := indent(body); ok {
		return Body{JSON, indented}
	}
	switch {
	case strings.Contains(contentType, "x-www-form-urlencoded"):
		return Body{Form, parameterLines(body)}
	case strings.Contains(contentType, "html"):
		return Body{HTML, strings.TrimSpace(body)}
	default:
		return Body{Text, body}
	}
}

func indent(text string) (string, bool) {
	const deepest = 1000
	var out bytes.Buffer
	if len(text) > longestIndented || strings.Count(text, "[")+strings.Count(text, "{") > deepest {
		return text, json.Valid([]byte(text))
	}
	if json.Indent(&out, []byte(text), "", "  ") != nil {
		return text, false
	}
	return strings.TrimSpace(out.String()), true
}

// parameterLines decodes a query or form into one "name = value" a line.
func parameterLines(query string) string {
	var lines []string
	for pair := range strings.SplitSeq(query, "&") {
		if pair == "" {
			continue
		}
		line := strings.Replace(pair, "=", " = ", 1)
		if decoded, err := url.QueryUnescape(line); err == nil {
			line = decoded
		}
		// A line break in a value must not pass for another parameter.
		lines = append(lines, strings.ReplaceAll(line, "\n", `\n`))
	}
	return strings.Join(lines, "\n")
}

// HeaderLines lists headers by name, one value a line.
func HeaderLines(headers map[string][]string) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		for _, value := range headers[name] {
			lines = append(lines, name+": "+value)
		}
	}
	return strings.Join(lines, "\n")
}

// Address is a URL in parts, with its query and fragment one parameter a line.
type Address struct {
	Origin, Path, Query, Fragment string
}

// SplitURL takes apart any text, as a provider may redirect to a malformed URL.
func SplitURL(raw string) Address {
	rest, fragment, _ := strings.Cut(raw, "#")
	rest, query, _ := strings.Cut(rest, "?")
	address := Address{Path: rest, Query: parameterLines(query), Fragment: parameterLines(fragment)}
	if _, afterScheme, found := strings.Cut(rest, "://"); found {
		if slash := strings.IndexByte(afterScheme, '/'); slash >= 0 {
			address.Path = afterScheme[slash:]
			address.Origin = strings.TrimSuffix(rest, address.Path)
		}
	}
	return address
}

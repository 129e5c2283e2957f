package configfile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
)

var bareVariableInBrackets = regexp.MustCompile(`[\[{,][^"']*\$\{`)

// yamlDocument parses the one document in text. Its body is nil if the file is empty.
func yamlDocument(text string, found *problems) (body ast.Node, ok bool) {
	tokens, line, err := tokenize(text)
	if err == nil {
		line, err = checkShape(tokens)
	}
	if err != nil {
		found.addf(place{line: line}, "%v", err)
		return nil, false
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		reportSyntax(err, text, found)
		return nil, false
	}
	for _, document := range file.Docs {
		if document.Body == nil || document.Body.Type() == ast.DirectiveType {
			continue
		}
		if body != nil {
			found.addf(place{line: document.Body.GetToken().Position.Line}, `a second YAML document starts here; remove the "---" above`)
			return nil, false
		}
		body = document.Body
	}
	return body, true
}

// reportSyntax leaves out the library's excerpt of the file, which may show secrets.
func reportSyntax(err error, text string, found *problems) {
	var syntax yaml.Error
	if !errors.As(err, &syntax) || syntax.GetToken() == nil {
		found.addf(place{}, "not valid YAML or JSON: %v", err)
		return
	}
	at := place{line: syntax.GetToken().Position.Line}
	lines := strings.Split(text, "\n")
	source := lines[min(max(at.line, 1), len(lines))-1]

	remedy := "check the indentation, and quote text that holds punctuation"
	switch start := strings.TrimSpace(source); {
	case strings.HasPrefix(start, "```"):
		remedy = "remove the Markdown fences around the text"
	case strings.HasPrefix(start, "//"), strings.HasPrefix(start, "/*"):
		remedy = "start a comment with #, or remove it"
	case strings.ContainsRune(source, '\u00a0'):
		remedy = "replace the no-break space (U+00A0) on this line with a plain one"
	case strings.HasPrefix(strings.TrimLeft(source, " "), "\t"):
		remedy = "indent with spaces, not tabs"
	case bareVariableInBrackets.MatchString(source):
		remedy = `inside [ ] or { }, write "${NAME}" in quotes`
	}
	found.addf(at, "not valid YAML or JSON: %s; %s", printable(syntax.GetMessage()), remedy)
}

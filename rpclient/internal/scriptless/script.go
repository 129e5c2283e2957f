package scriptless

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

const literal = `(?:'([^']*)'|"([^"]*)")`

var (
	statement   = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^;\n])+`)
	goesTo      = regexp.MustCompile(`^(?:(?:window|document|top|parent|self)\.){0,2}location(?:(?:\.href)?\s*=\s*|\.(?:assign|replace)\(\s*)` + literal + `\s*\)?$`)
	callsMethod = regexp.MustCompile(`^(.+)\.(submit|requestSubmit|reset)\(\)$`)
	setsValue   = regexp.MustCompile(`^(.+)\.value\s*=\s*` + literal + `$`)
	callsOwn    = regexp.MustCompile(`^(?:return\s+)?(\w+)\(\)$`)
	doesNothing = regexp.MustCompile(`^(?:|return(?: true| false)?|void\(0\)|event\.preventDefault\(\)|this\.disabled\s*=\s*true)$`)

	byID       = regexp.MustCompile(`^document\.getElementById\(` + literal + `\)$`)
	bySelector = regexp.MustCompile(`^document\.querySelector\(` + literal + `\)$`)
	byIndex    = regexp.MustCompile(`^(?:window\.)?document\.forms\[(\d+)\]$`)
	byName     = regexp.MustCompile(`^(?:document\.forms\[` + literal + `\]|(?:document\.forms|document|this\.form)\.(\w+))$`)

	unescape = strings.NewReplacer(`\/`, "/", `\u0026`, "&", `\x26`, "&", `\u003d`, "=", `\u002b`, "+")
)

// run interprets a handler made only of statements that set a value, submit a
// form or go to an address, directly or through one function of the page. It
// returns nil if the handler starts no navigation.
func run(document *page.Document, form *html.Node, script string) (*Request, error) {
	for _, line := range statement.FindAllString(inline(document, script), -1) {
		line = strings.TrimSpace(line)
		if match := goesTo.FindStringSubmatch(line); match != nil {
			request, err := Link(document, unescape.Replace(match[1]+match[2]))
			window, _, _ := strings.Cut(line, "location")
			return request.aimed(strings.Contains(window, "top") || strings.Contains(window, "parent")), err
		}
		if match := setsValue.FindStringSubmatch(line); match != nil && element(document, form, match[1]) != nil {
			setValue(element(document, form, match[1]), match[2]+match[3])
			continue
		}
		if match := callsMethod.FindStringSubmatch(line); match != nil && element(document, form, match[1]) != nil {
			if match[2] == "reset" {
				continue // the agent has changed nothing on a page that it refuses
			}
			return submit(document, element(document, form, match[1]), nil)
		}
		if !doesNothing.MatchString(line) {
			return nil, ErrNeedsScript
		}
	}
	return nil, nil
}

// inline replaces a lone call of one of the page's functions with its body.
func inline(document *page.Document, script string) string {
	call := callsOwn.FindStringSubmatch(strings.Trim(script, "; \n"))
	if call == nil {
		return script
	}
	definition := regexp.MustCompile(`function\s+` + call[1] + `\s*\(\s*\)\s*\{([^{}]*)\}`)
	if body := definition.FindStringSubmatch(inlineScripts(document)); body != nil {
		return body[1]
	}
	return script
}

func inlineScripts(document *page.Document) string {
	var scripts []string
	for _, node := range document.Find("script") {
		scripts = append(scripts, page.Source(node))
	}
	return strings.Join(scripts, "\n")
}

// element returns what a script's expression refers to, or nil.
func element(document *page.Document, form *html.Node, expression string) *html.Node {
	var nodes []*html.Node
	index := 0
	if match := byID.FindStringSubmatch(expression); match != nil {
		return document.ByID(match[1] + match[2])
	} else if match := bySelector.FindStringSubmatch(expression); match != nil {
		nodes = document.Find(match[1] + match[2])
	} else if match := byIndex.FindStringSubmatch(expression); match != nil {
		nodes = document.Find("form")
		index, _ = strconv.Atoi(match[1])
	} else if match := byName.FindStringSubmatch(expression); match != nil {
		name := strconv.Quote(cmp.Or(match[1], match[2], match[3]))
		nodes = document.Find("[name=" + name + "], [id=" + name + "]")
	} else if expression == "this.form" {
		return form
	}
	if index >= len(nodes) {
		return nil
	}
	return nodes[index]
}

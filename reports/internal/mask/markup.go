package mask

import (
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

var valueAttribute = regexp.MustCompile(`(?i)[\s"'/](?:value|content)\s*=\s*(?:"([^"]*)|'([^']*)|([^\s>]+))`)

// inputs finds the values of secret controls, such as the code in the page that
// answers a request for response_mode=form_post.
func inputs(text string) []span {
	if !strings.Contains(text, "<") {
		return nil
	}
	var spans []span
	tokens := html.NewTokenizer(strings.NewReader(text))
	for end := 0; ; {
		kind := tokens.Next()
		start := end
		end += len(tokens.Raw())
		if kind == html.ErrorToken {
			return spans
		}
		if kind != html.StartTagToken && kind != html.SelfClosingTagToken {
			continue
		}
		tokens.NextIsNotRawText() // a form may stand inside noscript
		tag := tokens.Token()
		if sensitivityOf(attribute(tag, "name")) == public && attribute(tag, "type") != "password" {
			continue
		}
		match := valueAttribute.FindStringSubmatchIndex(text[start:end])
		for i := 2; i < len(match); i += 2 {
			if match[i] >= 0 {
				s := span{start: start + match[i], end: start + match[i+1]}
				s.value = html.UnescapeString(text[s.start:s.end])
				spans = append(spans, s)
			}
		}
	}
}

// visibleText approximates what a browser draws of a page.
func visibleText(page string) string {
	var text strings.Builder
	tokens := html.NewTokenizer(strings.NewReader(page))
	for previous := ""; tokens.Next() != html.ErrorToken; {
		switch t := tokens.Token(); t.Type {
		case html.TextToken:
			if previous != "script" && previous != "style" && previous != "noscript" {
				text.WriteString(t.Data + "\n")
			}
		case html.StartTagToken, html.SelfClosingTagToken:
			previous = t.Data
			if kind := attribute(t, "type"); t.Data == "input" && kind != "hidden" && kind != "password" {
				text.WriteString(attribute(t, "value") + "\n")
			}
		default:
			previous = ""
		}
	}
	return text.String()
}

func attribute(tag html.Token, name string) string {
	for _, a := range tag.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

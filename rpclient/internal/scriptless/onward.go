package scriptless

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

var (
	submitsForm = regexp.MustCompile(`\.(?:submit|requestSubmit)(?:\.call)?\(`)
	followsLink = regexp.MustCompile(`location(?:(?:\.href)?\s*=\s*|\.(?:assign|replace)\(\s*)(document\.\w+\([^()]*\))\.href`)
	awaitsUser  = regexp.MustCompile(`(?i)click|keydown|keyup|change`)
	// onLoad strips what only delays a script: a listener for the load, or a timer.
	onLoad = regexp.MustCompile(`(?s)^\s*(?:window\.onload\s*=|(?:window\.)?setTimeout\(|\w+\.addEventListener\(\s*['"](?:load|DOMContentLoaded)['"]\s*,)` +
		`\s*(?:function\s*\(\w*\)|\(\)\s*=>)\s*\{?(.*?)\}?\s*(?:,\s*\d{1,4}\s*)?(?:\)|\})\s*;?\s*$`)
)

// Onward returns where a page goes with no help from the user, or nil.
func Onward(document *page.Document) (*Request, error) {
	scripts := []string{}
	for _, node := range document.Find("body[onload]") {
		scripts = append(scripts, strings.TrimPrefix(page.Attr(node, "onload"), "javascript:"))
	}
	for _, node := range document.Find("script") {
		scripts = append(scripts, onLoad.ReplaceAllString(page.Source(node), "$1"))
	}
	for _, script := range scripts {
		if request, _ := run(document, nil, script); request != nil {
			return request, nil
		}
	}
	for _, script := range scripts {
		if link := selfFollowed(document, script); link != nil {
			return Link(document, page.Attr(link, "href"))
		}
	}
	if form := selfSubmitting(document, strings.Join(scripts, "\n")); form != nil {
		return submit(document, form, nil)
	}
	return nil, nil
}

// selfFollowed returns the link that a script follows once the page has loaded,
// as a logout page does after its frames.
func selfFollowed(document *page.Document, script string) *html.Node {
	match := followsLink.FindStringSubmatch(script)
	if match == nil || awaitsUser.MatchString(script) || !strings.Contains(script, "load") {
		return nil
	}
	if link := element(document, nil, match[1]); link != nil && page.Has(link, "href") {
		return link
	}
	return nil
}

// selfSubmitting recognises by its shape a form whose script is too much to
// interpret: the page's only one, with nothing for the user to fill or choose.
func selfSubmitting(document *page.Document, scripts string) *html.Node {
	forms := document.Find("form")
	if len(forms) != 1 || len(document.Find("script, body[onload]")) == 0 {
		return nil
	}
	shown := slices.DeleteFunc(document.Find("input, button, select, textarea, [onclick], [role=button]"), func(node *html.Node) bool {
		return !document.Shown(node)
	})
	submits := submitsForm.MatchString(scripts) && !awaitsUser.MatchString(scripts)
	fallback := len(document.Find("noscript button, noscript input")) > 0
	if len(shown) == 0 && (submits || fallback) {
		return forms[0]
	}
	return nil
}

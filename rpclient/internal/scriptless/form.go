// Package scriptless does to a page what a browser would, without running
// JavaScript: it types, presses and submits, and understands the few lines of
// script that login pages commonly use. It sends nothing, and of the project
// imports only the page reader and the walker.
package scriptless

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

// ErrNeedsScript reports a control that only a browser can work.
var ErrNeedsScript = errors.New("the page needs JavaScript, which the http agent does not run; use --agent browser")

// Request is a navigation that a page starts.
type Request struct {
	URL *url.URL
	// Form is the body of a POST, and nil for a GET.
	Form url.Values
	// Top says that it replaces the window, though it comes from a frame.
	Top bool
}

func (r *Request) aimed(top bool) *Request {
	if r != nil {
		r.Top = r.Top || top
	}
	return r
}

// leavesFrame reports whether a form or a link is aimed at the page around its own.
func leavesFrame(document *page.Document, element *html.Node) bool {
	target := page.Attr(element, "target")
	for _, base := range document.Find("base[target]") {
		target = cmp.Or(target, page.Attr(base, "target"))
	}
	return strings.EqualFold(target, "_top") || strings.EqualFold(target, "_parent")
}

// Perform makes a move. It returns nil if the move only changed the page.
func Perform(document *page.Document, move walk.Move) (*Request, error) {
	for _, entry := range move.Type {
		setValue(entry.Field, entry.Text)
	}
	for _, box := range move.Tick {
		tick(document, box)
	}
	switch {
	case move.Open != "":
		request, err := Link(document, move.Open)
		return request.aimed(true), err
	case move.Press != nil:
		return press(document, move.Press)
	case move.Enter != nil:
		return submitByUser(document, document.FormOf(move.Enter), nil)
	}
	return nil, nil
}

func press(document *page.Document, control *html.Node) (*Request, error) {
	form := document.FormOf(control)
	if handler := page.Attr(control, "onclick"); handler != "" {
		request, err := run(document, form, handler)
		// A handler that is not understood may decide the answer, unless the
		// button carries the answer itself or is the form's only one.
		harmless := page.Submits(control) && (page.Has(control, "name") || soleButton(document, form))
		if request != nil || err != nil && !harmless {
			return request, err
		}
	}
	link := page.Enclosing(control, "a")
	if control.Data == "a" {
		link = control
	}
	switch {
	case page.IsBox(control):
		if page.InputType(control) == "checkbox" && page.Has(control, "checked") {
			unset(control, "checked")
		} else {
			tick(document, control)
		}
		return nil, nil
	case page.Submits(control) && form != nil:
		return submitByUser(document, form, control)
	case link != nil:
		request, err := follow(document, form, page.Attr(link, "href"))
		return request.aimed(leavesFrame(document, link)), err
	}
	return nil, ErrNeedsScript
}

func follow(document *page.Document, form *html.Node, href string) (*Request, error) {
	if script, ok := strings.CutPrefix(href, "javascript:"); ok {
		if request, err := run(document, form, script); request != nil {
			return request, err
		}
		return nil, ErrNeedsScript
	}
	if href == "" || strings.HasPrefix(href, "#") {
		return nil, ErrNeedsScript
	}
	return Link(document, href)
}

// Link returns the request for a reference on the page.
func Link(document *page.Document, reference string) (*Request, error) {
	address, err := document.Resolve(reference)
	if err != nil {
		return nil, fmt.Errorf("the page leads to an address that is not a URL: %w", errors.Unwrap(err))
	}
	return &Request{URL: address}, nil
}

func soleButton(document *page.Document, form *html.Node) bool {
	buttons := slices.DeleteFunc(document.Find("button, input"), func(node *html.Node) bool {
		return !page.Submits(node) || document.FormOf(node) != form
	})
	return len(buttons) == 1
}

// submitByUser refuses a password form that is meant for a script, which would
// otherwise put the password in a URL.
func submitByUser(document *page.Document, form, button *html.Node) (*Request, error) {
	if form == nil {
		return nil, ErrNeedsScript
	}
	for _, field := range document.Find("input[type=password]") {
		meant := page.Has(field, "name") && (page.Has(form, "method") || page.Has(form, "action"))
		if document.FormOf(field) == form && document.Shown(field) && !meant {
			return nil, ErrNeedsScript
		}
	}
	return submit(document, form, button)
}

func submit(document *page.Document, form, button *html.Node) (*Request, error) {
	action, method := page.Attr(form, "action"), page.Attr(form, "method")
	if button != nil {
		action, method = cmp.Or(page.Attr(button, "formaction"), action), cmp.Or(page.Attr(button, "formmethod"), method)
	}
	if strings.HasPrefix(action, "javascript:") {
		return nil, ErrNeedsScript
	}
	request, err := Link(document, cmp.Or(action, document.URL.String()))
	if err != nil {
		return nil, err
	}
	request.Top = leavesFrame(document, form)
	values := url.Values{}
	for _, control := range document.Find("input[name], button[name], select[name], textarea[name]") {
		if document.FormOf(control) != form || page.Has(control, "disabled") && control != button {
			continue
		}
		if value, sent := valueOf(control, button); sent {
			values.Add(page.Attr(control, "name"), value)
		}
	}
	if strings.EqualFold(method, "post") {
		request.Form = values
	} else {
		request.URL.RawQuery = values.Encode()
	}
	return request, nil
}

// Package pages renders the provider's HTML from embedded templates, one type per page.
// It imports no other package of the mock.
package pages

import (
	"bytes"
	"embed"
	"html/template"
	"sync"
)

//go:embed templates
var files embed.FS

// templates are parsed on first use, so that a provider starts without that work.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(files, "templates/*"))
})

// Page is the data of one template.
type Page interface{ file() string }

// Render returns a page's HTML.
func Render(page Page) ([]byte, error) {
	var html bytes.Buffer
	err := templates().ExecuteTemplate(&html, page.file(), page)
	return html.Bytes(), err
}

// MayBeFramed reports whether a page has nothing to click and must work inside a client's iframe.
func MayBeFramed(page Page) bool {
	switch page.(type) {
	case FormPost, WebMessage, CheckSession:
		return true
	}
	return false
}

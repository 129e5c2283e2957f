package scriptless

import (
	"bytes"
	"cmp"
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"unicode/utf8"

	"golang.org/x/net/html"
	"golang.org/x/net/html/charset"

	"github.com/opvet/opvet/rpclient/internal/page"
)

// IsHTML reports whether a browser would draw the answer as a page.
func IsHTML(header http.Header, body []byte) bool {
	media, _, _ := mime.ParseMediaType(cmp.Or(header.Get("Content-Type"), http.DetectContentType(body)))
	return len(body) > 0 && (media == "text/html" || media == "application/xhtml+xml")
}

// Parse reads an answer as a page. What is not HTML becomes the page's text.
func Parse(address *url.URL, status int, header http.Header, body []byte) (*page.Document, error) {
	document := &page.Document{URL: address, Status: status, Root: &html.Node{Type: html.DocumentNode}}
	if !IsHTML(header, body) {
		document.Root.AppendChild(&html.Node{Type: html.TextNode, Data: string(bytes.ToValidUTF8(body, []byte("\uFFFD")))})
		return document, nil
	}
	if encoding, _, certain := charset.DetermineEncoding(body, header.Get("Content-Type")); certain || !utf8.Valid(body) {
		if decoded, err := encoding.NewDecoder().Bytes(body); err == nil {
			body = decoded
		}
	}
	root, err := html.ParseWithOptions(bytes.NewReader(body), html.ParseOptionEnableScripting(false))
	if err != nil {
		return nil, fmt.Errorf("reading the page at %s%s: %w", address.Host, address.Path, err)
	}
	document.Root = root
	return document, nil
}

package reports

import (
	"fmt"
	"html"
	"io"
	"strings"
)

func (r *Run) writeHTML(w io.Writer) error {
	var text strings.Builder
	r.Summarize(&text, false)
	_, err := fmt.Fprintf(w, "<!doctype html><meta charset=utf-8><title>opvet</title><pre>%s</pre>\n", html.EscapeString(text.String()))
	return err
}

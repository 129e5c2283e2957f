package chrome

import (
	"bytes"
	_ "embed"
	"html/template"
)

//go:embed embedding.html
var embeddingSource string

var embeddingTemplate = template.Must(template.New("embedding").Parse(embeddingSource))

// EmbeddingPage returns a page that holds address in a frame, posts any text to
// it once it has loaded, and keeps its first message for Tab.Message.
func EmbeddingPage(address, text string) ([]byte, error) {
	var page bytes.Buffer
	err := embeddingTemplate.Execute(&page, struct{ URL, Post string }{address, text})
	return page.Bytes(), err
}

package reports

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/reports/internal/plain"
)

//go:embed assets
var assets embed.FS

// page renders one self-contained HTML file.
type page struct {
	templates *template.Template
}

// packers are kept because each has tables of most of a megabyte.
var packers = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

// writePage has the details of the given checks packed first, on all cores,
// since that is nearly all of the work.
func writePage(w io.Writer, name string, view any, packed ...*checkView) error {
	p := new(page)
	var err error
	if p.templates, err = template.New("").Funcs(p.functions()).ParseFS(assets, "assets/*.html"); err != nil {
		return err
	}
	var packing errgroup.Group
	packing.SetLimit(runtime.GOMAXPROCS(0))
	for _, check := range packed {
		packing.Go(func() (err error) {
			check.Packed, err = p.pack("details", check)
			return err
		})
	}
	if err := packing.Wait(); err != nil {
		return err
	}
	text, err := p.render(name, view)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, text)
	return err
}

func (p *page) functions() template.FuncMap {
	return template.FuncMap{
		"pack":       p.pack,
		"style":      style,
		"script":     script,
		"scriptHash": scriptHash,
		"citation":   Spec.citation,
		"link":       Spec.link,
		"label":      Outcome.label,
		"counted":    Outcome.counted,
		"words":      Verdict.words,
		"tone":       Verdict.tone,
		"provider":   Target.provider,
		"choose":     choose,
		"duration":   duration,
		"shorten":    func(text string) string { return plain.Shorten(text, lineLimit) },
		"moment":     func(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") },
		"disclaimer": func() string { return disclaimer },
	}
}

// render also spells out control characters, which escaping for HTML leaves in.
func (p *page) render(name string, view any) (string, error) {
	var text strings.Builder
	err := p.templates.ExecuteTemplate(&text, name, view)
	return plain.Text(text.String()), err
}

// pack renders a fragment and compresses it for the script to unpack when the
// reader opens it. This keeps a page of thousands of checks small and quick.
func (p *page) pack(name string, view any) (string, error) {
	text, err := p.render(name, view)
	if err != nil {
		return "", err
	}
	var packed bytes.Buffer
	packer := packers.Get().(*gzip.Writer)
	defer packers.Put(packer)
	packer.Reset(&packed)
	if _, err := io.WriteString(packer, text); err != nil {
		return "", err
	}
	err = packer.Close()
	return base64.RawURLEncoding.EncodeToString(packed.Bytes()), err
}

func style(names ...string) (template.CSS, error) {
	text, err := joinAssets(names)
	return template.CSS(text), err
}

func script(names ...string) (template.JS, error) {
	text, err := joinAssets(names)
	return template.JS(text), err
}

// scriptHash lets the page's security policy admit this script and no other.
func scriptHash(source template.JS) string {
	sum := sha256.Sum256([]byte(source))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

func joinAssets(names []string) (string, error) {
	var text strings.Builder
	for _, name := range names {
		data, err := assets.ReadFile("assets/" + name)
		if err != nil {
			return "", err
		}
		text.Write(data)
	}
	// A checkout with CRLF must hash as the browser will read it.
	return plain.Text(text.String()), nil
}

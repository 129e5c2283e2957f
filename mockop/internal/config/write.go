package config

import (
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
)

const heading = `# The effective configuration of mockop. Keep what you change: any other key has its dialect's default.
# "mockop config --schema" prints a JSON Schema for your editor.
`

// YAML returns the file as commented text that Load reads back to the same values.
func (f *File) YAML() string {
	w := &writer{plain: regexp.MustCompile(`^[A-Za-z/][\w./@+-]*(:[\w./@+-]+)*$`)}
	_ = json.Unmarshal([]byte(Schema), &w.schema) // a test reads it
	lines := w.structure(reflect.ValueOf(*f), w.schema, true)
	return heading + strings.Join(lines, "\n") + "\n"
}

// writer turns values into lines of YAML. A library would not escape variables, nor quote what this reader takes for a number.
type writer struct {
	schema descriptions
	plain  *regexp.Regexp
}

func (w *writer) structure(v reflect.Value, about descriptions, top bool) []string {
	var lines []string
	for _, key := range keysOf(v.Type()) {
		value, options := v.FieldByIndex(key.Index), key.Tag.Get("json")
		omitted := strings.Contains(options, ",omit") && value.IsZero()
		if options == "-" || omitted && !top {
			continue
		}
		if top {
			lines = append(lines, "")
		}
		property := about.Properties[key.name]
		if comment := "# " + property.Description; property.Description != "" && !slices.Contains(lines, comment) {
			lines = append(lines, comment)
		}
		if omitted {
			lines = append(lines, "# "+key.name+":")
			continue
		}
		inner := w.schema.Definitions[strings.TrimPrefix(property.Reference, definitionPrefix)]
		lines = append(lines, w.member(key.name, value, inner)...)
	}
	return lines
}

func (w *writer) member(name string, v reflect.Value, about descriptions) []string {
	inline, block := w.value(v, about)
	if block == nil {
		return []string{name + ": " + inline}
	}
	return append([]string{name + ":"}, indent(block, "  ")...)
}

// value returns text for the key's own line, or else the lines below it.
func (w *writer) value(v reflect.Value, about descriptions) (inline string, block []string) {
	switch {
	case v.Kind() == reflect.Interface || v.Kind() == reflect.Pointer || v.Kind() == reflect.Map && v.IsNil():
		if v.IsNil() {
			return "null", nil
		}
		return w.value(v.Elem(), about)
	case v.Kind() == reflect.Struct:
		return "{}", w.structure(v, about, false)
	case v.Kind() == reflect.Map:
		names := v.MapKeys()
		slices.SortFunc(names, func(a, b reflect.Value) int { return cmp.Compare(a.String(), b.String()) })
		for _, name := range names {
			block = append(block, w.member(w.quote(name.String()), v.MapIndex(name), descriptions{})...)
		}
		return "{}", block
	case v.Kind() == reflect.Slice:
		return w.list(v)
	default:
		return w.scalar(v), nil
	}
}

func (w *writer) list(v reflect.Value) (inline string, block []string) {
	const longestInline = 80
	var words []string
	for _, item := range v.Seq2() {
		word, lines := w.value(item, descriptions{})
		if lines == nil {
			words, lines = append(words, word), []string{word}
		}
		block = append(block, indent(lines, "- ")...)
	}
	inline = "[" + strings.Join(words, ", ") + "]"
	if len(words) == v.Len() && len(inline) <= longestInline && !strings.Contains(inline, ":") {
		return inline, nil
	}
	return "", block
}

func (w *writer) scalar(v reflect.Value) string {
	switch value := v.Interface().(type) {
	case encoding.TextMarshaler:
		text, _ := value.MarshalText() // durations and sizes always have a text
		return string(text)
	case json.Number:
		return value.String()
	}
	if v.Kind() == reflect.String {
		return w.quote(configfile.Escape(v.String()))
	}
	return fmt.Sprint(v.Interface())
}

func (w *writer) quote(text string) string {
	reserved := []string{"true", "false", "null", "yes", "no", "on", "off", "y", "n"}
	if w.plain.MatchString(text) && !slices.Contains(reserved, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(text)
}

// indent starts the first line with lead, and the others with as many spaces.
func indent(lines []string, lead string) []string {
	indented := make([]string, len(lines))
	for n, line := range lines {
		indented[n] = lead + line
		lead = strings.Repeat(" ", len(lead))
	}
	return indented
}

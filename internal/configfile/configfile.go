// Package configfile reads target, mock config and baseline files as people
// save them, and reports every problem in a file at once, each with its line.
// It serves both the judge and the mock, so it imports nothing from this module.
//
// A file is decoded over the defaults already in the destination. Structs and
// maps keep what the file does not mention, a list replaces the default list,
// and nothing that the defaults point to is modified.
//
// A destination type describes its file with:
//
//   - `yaml:"name"` on each field that a file may set, and `yaml:",inline"` on a
//     struct whose fields are written beside its parent's;
//   - `choices:"a,b"` on a text field or a list of them, or a method
//     Choices() []string on a text type, for an enumeration;
//   - [encoding.TextUnmarshaler], for a type that is written as one scalar;
//   - a method Validate() error on a struct that is present in the file. It runs
//     once the struct has been read cleanly, and may use [errors.Join] and [At];
//   - a method Preset(text func(key string) string) on a struct whose defaults
//     depend on one of its own keys. It runs before the struct is read.
//
// An `any` receives nil, bool, string, int64, float64, []any, map[string]any,
// or [encoding/json.Number] for an integer too large for int64.
package configfile

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"reflect"
)

const (
	maxBytes  = 4 << 20
	maxDepth  = 64
	maxValues = 1_000_000 // with aliases expanded
	// maxExpandedBytes stops aliases from multiplying one long scalar.
	maxExpandedBytes = 8 * maxBytes
)

// Load decodes the YAML or JSON file at path over the value that into points to.
func Load(path string, into any) error {
	data, err := Read(path)
	if err != nil {
		return err
	}
	return Decode(path, data, into)
}

// Read returns a file's bytes, and refuses one over the size limit without reading all of it.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	return data, nil
}

// Decode is Load for bytes in hand; name stands for the file in errors.
// After an error the destination is as it was.
func Decode(name string, data []byte, into any) error {
	return decodeInto(name, data, into, false)
}

// DecodeLiteral is Decode without variables, for text from the network, which must not read the environment.
func DecodeLiteral(name string, data []byte, into any) error {
	return decodeInto(name, data, into, true)
}

func decodeInto(name string, data []byte, into any, literal bool) error {
	destination := reflect.ValueOf(into)
	if destination.Kind() != reflect.Pointer || destination.IsNil() {
		return fmt.Errorf("%s: cannot decode into %T: need a pointer to a value", name, into)
	}
	text, err := Text(data)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}

	found := &problems{file: name}
	root := parse(text, found)
	if root == nil {
		return found
	}
	result := copyOf(destination.Elem())
	(&decoder{problems: found, literal: literal}).decode(root, result, place{line: root.line})
	if len(found.list) > 0 {
		return found
	}
	destination.Elem().Set(result)
	return nil
}

// parse returns nil, with at least one problem recorded, if text cannot be read at all.
func parse(text string, found *problems) *node {
	// YAML parsers differ from JSON on tabs and escapes, so JSON gets its own.
	if json.Valid([]byte(text)) {
		return parseJSON(text, found)
	}
	return parseYAML(text, found)
}

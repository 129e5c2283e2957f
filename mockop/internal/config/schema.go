package config

import (
	_ "embed"
	"encoding/json"
	"regexp"
	"strings"
)

// Schema is the JSON Schema of a file. TestSchemaIsCurrent makes it from the Go types and their comments.
//
//go:embed mockop.schema.json
var Schema string

const definitionPrefix = "#/$defs/"

// Definitions returns the named definitions of the schema and those that they refer to, for a document that keeps them under prefix.
func Definitions(prefix string, names ...string) map[string]json.RawMessage {
	var all struct {
		Definitions map[string]json.RawMessage `json:"$defs"`
	}
	_ = json.Unmarshal([]byte(strings.ReplaceAll(Schema, definitionPrefix, prefix)), &all) // a test reads it
	reference := regexp.MustCompile(regexp.QuoteMeta(prefix) + `(\w+)`)
	found := map[string]json.RawMessage{}
	for n := 0; n < len(names); n++ {
		if found[names[n]] != nil {
			continue
		}
		found[names[n]] = all.Definitions[names[n]]
		for _, match := range reference.FindAllStringSubmatch(string(found[names[n]]), -1) {
			names = append(names, match[1])
		}
	}
	return found
}

// descriptions is the part of the schema that says what keys mean.
type descriptions struct {
	Description string                  `json:"description"`
	Reference   string                  `json:"$ref"`
	Properties  map[string]descriptions `json:"properties"`
	Definitions map[string]descriptions `json:"$defs"`
}

package config

import (
	"reflect"
	"strings"
)

// key is a struct field that a file may set.
type key struct {
	name string
	reflect.StructField
}

// keysOf lists the keys of a struct, with those of embedded structs in their place.
func keysOf(t reflect.Type) []key {
	var keys []key
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); name != "" && name != "-" {
			keys = append(keys, key{name, field})
		}
	}
	return keys
}

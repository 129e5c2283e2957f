package configfile

import (
	"reflect"
	"slices"
	"strings"
)

// field is a struct field that a file may set.
type field struct {
	name    string
	value   reflect.Value
	choices []string
}

func (d *decoder) structure(n *node, v reflect.Value, at place) {
	if n.kind != mapping {
		d.mismatch(n, at, "keys with values")
		return
	}
	d.preset(n, v)
	fields := fieldsOf(v)
	unread := d.unread
	for _, e := range n.entries {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == e.key })
		if i < 0 {
			d.unknownKey(e, fields, at)
			continue
		}
		d.decode(e.value, fields[i].value, at.key(e.key, e.line), fields[i].choices...)
	}
	if d.unread == unread {
		d.validate(n, v, at)
	}
}

func (d *decoder) preset(n *node, v reflect.Value) {
	presetter, ok := v.Addr().Interface().(interface{ Preset(func(string) string) })
	if !ok {
		return
	}
	presetter.Preset(func(key string) string {
		value, _ := n.child(key, place{})
		if value == nil {
			return ""
		}
		// A problem with the value is reported when its turn comes.
		text, _ := (&decoder{literal: d.literal, problems: &problems{}}).expand(value, place{})
		return text
	})
}

func (d *decoder) unknownKey(e entry, fields []field, at place) {
	var names []string
	if !d.problems.full() { // Advice that will not be shown is not worth its cost.
		for _, f := range fields {
			names = append(names, f.name)
		}
	}
	d.failf(place{line: e.line, path: at.path}, "unknown key %q; %s", shorten(e.key), advice(e.key, names))
}

func (d *decoder) validate(n *node, v reflect.Value, at place) {
	validator, ok := v.Addr().Interface().(interface{ Validate() error })
	if !ok {
		return
	}
	if err := validator.Validate(); err != nil {
		d.reportBelow(n, at, err)
	}
}

// fieldsOf lists the tagged fields of the struct v and of those inline in it.
func fieldsOf(v reflect.Value) []field {
	var fields []field
	for i := range v.NumField() {
		declared := v.Type().Field(i)
		name, options, _ := strings.Cut(declared.Tag.Get("yaml"), ",")
		inline := name == "" && (declared.Anonymous || slices.Contains(strings.Split(options, ","), "inline"))
		switch {
		case inline && declared.Type.Kind() == reflect.Struct:
			fields = append(fields, fieldsOf(v.Field(i))...)
		case name != "" && name != "-" && declared.IsExported():
			choices := strings.FieldsFunc(declared.Tag.Get("choices"), func(r rune) bool { return r == ',' })
			fields = append(fields, field{name: name, value: v.Field(i), choices: choices})
		}
	}
	return fields
}

package rpclient

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"strconv"
)

// Object is a JSON object as it was sent. Parsed numbers are json.Number, so
// that 1, 1.0 and "1" stay apart. Its getters are for set-up and forgive wrong
// types; a check on a type looks at the value itself.
type Object map[string]any

// ParseObject reads data, which must be exactly one JSON object.
func ParseObject(data []byte) (Object, error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var value any
	if err := decoder.Decode(&value); err != nil {
		return nil, errors.New("not JSON")
	}
	if _, err := decoder.Token(); err != io.EOF {
		return nil, errors.New("JSON followed by something else")
	}
	object, ok := value.(map[string]any)
	if !ok {
		return nil, errors.New("JSON, but not an object")
	}
	return object, nil
}

// Has reports whether the member is there, even as null.
func (o Object) Has(name string) bool {
	_, found := o[name]
	return found
}

// String returns a string or number member as text, and otherwise "".
func (o Object) String(name string) string {
	switch value := o[name].(type) {
	case string:
		return value
	case json.Number:
		return value.String()
	}
	return ""
}

// Strings returns the strings of an array member, or a lone string as one.
func (o Object) Strings(name string) []string {
	switch value := o[name].(type) {
	case string:
		return []string{value}
	case []string:
		return value
	case []any:
		texts := make([]string, 0, len(value))
		for _, item := range value {
			if text, ok := item.(string); ok {
				texts = append(texts, text)
			}
		}
		return texts
	}
	return nil
}

// Int returns a number, or a string that holds one, without its fraction.
func (o Object) Int(name string) (value int64, ok bool) {
	const limit = 1 << 62
	number, err := strconv.ParseFloat(o.String(name), 64)
	if err != nil || !(number > -limit && number < limit) {
		return 0, false
	}
	return int64(number), true
}

// Bool reports whether the member is true or "true".
func (o Object) Bool(name string) bool {
	return o[name] == true || o[name] == "true"
}

// Object returns an object member, or nil.
func (o Object) Object(name string) Object {
	return asObject(o[name])
}

// Objects returns the objects in an array member.
func (o Object) Objects(name string) []Object {
	items, _ := o[name].([]any)
	var objects []Object
	for _, item := range items {
		if object := asObject(item); object != nil {
			objects = append(objects, object)
		}
	}
	return objects
}

// With returns a copy with changes made. A nil value removes its member.
func (o Object) With(changes Object) Object {
	changed := make(Object, len(o)+len(changes))
	maps.Copy(changed, o)
	for name, value := range changes {
		changed[name] = value
		if value == nil {
			delete(changed, name)
		}
	}
	return changed
}

// JSON returns the object as text. It panics on a value that JSON cannot hold.
func (o Object) JSON() string {
	data, err := json.Marshal(map[string]any(o))
	if err != nil {
		panic(err)
	}
	return string(data)
}

func asObject(value any) Object {
	if object, ok := value.(Object); ok {
		return object
	}
	object, _ := value.(map[string]any)
	return object
}

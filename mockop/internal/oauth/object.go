package oauth

import (
	"encoding/json"
	"errors"
	"time"
)

// Object is a JSON object with open members: claims, a JOSE header or a response body.
type Object map[string]any

// ParseObject decodes a JSON object, and nothing else.
func ParseObject(data []byte) (Object, error) {
	var object Object
	if err := json.Unmarshal(data, &object); err != nil {
		return nil, err
	}
	if object == nil {
		return nil, errors.New("null is not a JSON object")
	}
	return object, nil
}

// Has reports whether the member is present.
func (o Object) Has(name string) bool {
	_, ok := o[name]
	return ok
}

// Text returns a string member, or "" if it is absent or of another type.
func (o Object) Text(name string) string {
	text, _ := o[name].(string)
	return text
}

// Texts returns a member that is a string or an array of strings, such as aud.
func (o Object) Texts(name string) List {
	switch value := o[name].(type) {
	case string:
		return List{value}
	case []string:
		return value
	case List:
		return value
	case []any:
		var list List
		for _, item := range value {
			if text, ok := item.(string); ok {
				list = append(list, text)
			}
		}
		return list
	}
	return nil
}

// Object returns a member that is itself an object, or nil.
func (o Object) Object(name string) Object {
	if object, ok := o[name].(Object); ok {
		return object
	}
	object, _ := o[name].(map[string]any)
	return object
}

// Time returns a NumericDate member.
func (o Object) Time(name string) (time.Time, bool) {
	const farFuture = 1e12 // keeps absurd values from overflowing
	switch value := o[name].(type) {
	case float64:
		return time.Unix(int64(max(min(value, farFuture), -farFuture)), 0), true
	case int64:
		return time.Unix(value, 0), true
	}
	return time.Time{}, false
}

// SetText sets a member unless the text is empty.
func (o Object) SetText(name, text string) {
	if text != "" {
		o[name] = text
	}
}

// Merge copies other's members in. Nested values are copied too, so that editing them leaves other alone.
func (o Object) Merge(other map[string]any) {
	for name, value := range other {
		o[name] = CopyValue(value)
	}
}

// CopyValue copies the maps and arrays of a decoded JSON value.
func CopyValue(value any) any {
	switch value := value.(type) {
	case map[string]any:
		copied := make(Object, len(value))
		copied.Merge(value)
		return map[string]any(copied)
	case []any:
		copied := make([]any, len(value))
		for i, item := range value {
			copied[i] = CopyValue(item)
		}
		return copied
	}
	return value
}

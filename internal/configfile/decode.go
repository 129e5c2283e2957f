package configfile

import "reflect"

// decoder stores nodes in Go values, and carries on after a problem.
type decoder struct {
	// literal leaves ${NAME} as it is.
	literal  bool
	problems *problems
	// unread counts values that could not be stored. Validate would only
	// repeat such a problem as "missing", so it waits until there is none.
	unread int
}

func (d *decoder) failf(at place, format string, args ...any) {
	d.unread++
	d.problems.addf(at, format, args...)
}

func (d *decoder) mismatch(n *node, at place, expected string) {
	d.failf(at, "expected %s, found %s", expected, n.describe())
}

// report records each of the errors that err joins.
func (d *decoder) report(at place, err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok { //nolint:errorlint // A wrapped join keeps its prefix and stays whole.
		for _, part := range joined.Unwrap() {
			d.report(at, part)
		}
		return
	}
	d.problems.addf(at, "%v", err)
}

// decode stores n in the addressable v. choices come from a field's tag.
func (d *decoder) decode(n *node, v reflect.Value, at place, choices ...string) {
	switch {
	case v.Kind() == reflect.Interface && v.NumMethod() == 0:
		if value := d.open(n, at); value != nil {
			v.Set(reflect.ValueOf(value))
		} else {
			v.SetZero()
		}
	case n.kind == blank || n.kind == null:
		d.noValue(n, v, at)
	case v.Kind() == reflect.Pointer:
		pointee := reflect.New(v.Type().Elem())
		if !v.IsNil() {
			pointee.Elem().Set(v.Elem())
		}
		d.decode(n, pointee.Elem(), at, choices...)
		v.Set(pointee)
	case readsText(v) && (n.kind == scalar || !hasOtherForm(v)):
		d.scalar(n, v, at, choices)
	case v.Kind() == reflect.Struct:
		d.structure(n, v, at)
	case v.Kind() == reflect.Map:
		d.mapping(n, v, at, choices)
	case v.Kind() == reflect.Slice:
		d.list(n, v, at, choices)
	default:
		d.scalar(n, v, at, choices)
	}
}

// noValue keeps the default, except that null empties a pointer, list or map.
func (d *decoder) noValue(n *node, v reflect.Value, at place) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if n.kind == null {
			v.SetZero()
		}
	case reflect.String:
		if n.bare {
			d.failf(at, "%s could mean text or no value; put it in quotes, or leave the key out", n.text)
		}
	case reflect.Struct:
		d.validate(n, v, at)
	default:
	}
}

func (d *decoder) list(n *node, v reflect.Value, at place, choices []string) {
	if n.kind != list {
		d.mismatch(n, at, `a list, as [a, b] or lines that start with "- "`)
		return
	}
	items := reflect.MakeSlice(v.Type(), len(n.items), len(n.items))
	for i, item := range n.items {
		itemAt := at.index(i, item.line)
		if (item.kind == blank || item.kind == null) && v.Type().Elem().Kind() != reflect.Interface {
			d.failf(itemAt, "the list item is empty or null; fill it in, quote it or remove it")
			continue
		}
		d.decode(item, items.Index(i), itemAt, choices...)
	}
	v.Set(items)
}

func (d *decoder) mapping(n *node, v reflect.Value, at place, choices []string) {
	if n.kind != mapping {
		d.mismatch(n, at, "keys with values")
		return
	}
	result := reflect.MakeMap(v.Type())
	for key, value := range v.Seq2() {
		result.SetMapIndex(key, value)
	}
	for _, e := range n.entries {
		entryAt := at.key(e.key, e.line)
		key := reflect.New(v.Type().Key()).Elem()
		d.store(e.key, &node{kind: scalar, text: e.key}, key, entryAt, nil)

		value := reflect.New(v.Type().Elem()).Elem()
		if existing := result.MapIndex(key); existing.IsValid() {
			value.Set(existing)
		}
		d.decode(e.value, value, entryAt, choices...)
		result.SetMapIndex(key, value)
	}
	v.Set(result)
}

// copyOf returns an addressable shallow copy.
func copyOf(v reflect.Value) reflect.Value {
	duplicate := reflect.New(v.Type()).Elem()
	duplicate.Set(v)
	return duplicate
}

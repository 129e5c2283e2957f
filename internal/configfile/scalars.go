package configfile

import (
	"encoding"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	durationType = reflect.TypeFor[time.Duration]()
	decimal      = regexp.MustCompile(`^[-+]?\d+(\.\d+)?$`)
)

func readsText(v reflect.Value) bool {
	_, ok := v.Addr().Interface().(encoding.TextUnmarshaler)
	return ok
}

// hasOtherForm reports whether a type that reads text can also be written out in full.
func hasOtherForm(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Struct:
		return len(fieldsOf(v)) > 0
	case reflect.Slice, reflect.Map:
		return true
	default:
		return false
	}
}

func (d *decoder) scalar(n *node, v reflect.Value, at place, choices []string) {
	if n.kind != scalar {
		d.mismatch(n, at, expectation(v))
		return
	}
	if text, ok := d.expand(n, at); ok {
		d.store(text, n, v, at, choices)
	}
}

func (d *decoder) expand(n *node, at place) (string, bool) {
	if d.literal {
		return n.text, true
	}
	if d.problems.full() && strings.Contains(n.text, "${") {
		return "", false // The file is refused already, and advice on variables is slow.
	}
	text, err := expand(n.text)
	if err != nil {
		d.unread++
		d.report(at, err)
	}
	return text, err == nil
}

// store converts text, which is written as n, to the type of v.
func (d *decoder) store(text string, n *node, v reflect.Value, at place, choices []string) {
	if enumeration, ok := v.Addr().Interface().(interface{ Choices() []string }); ok && len(choices) == 0 {
		choices = enumeration.Choices()
	}
	if len(choices) > 0 && !slices.Contains(choices, text) {
		d.failf(at, "unknown value %s; %s", n.describe(), advice(text, choices))
		return
	}
	if reader, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		v.SetZero() // UnmarshalText may reuse memory that the defaults share.
		if err := reader.UnmarshalText([]byte(text)); err != nil {
			d.failf(at, "%s", asWritten(err, text, n))
		}
		return
	}
	if !convert(text, v) {
		d.mismatch(n, at, expectation(v))
	}
}

// asWritten puts a variable's name back in place of its value, which may be a secret.
func asWritten(err error, text string, n *node) string {
	if text == "" {
		return err.Error()
	}
	return strings.ReplaceAll(err.Error(), text, shorten(n.text))
}

func convert(text string, v reflect.Value) bool {
	switch {
	case v.Kind() == reflect.String:
		v.SetString(text)
		return true
	case v.Kind() == reflect.Bool:
		word := strings.ToLower(text)
		v.SetBool(word == "true" || word == "yes" || word == "on")
		return v.Bool() || word == "false" || word == "no" || word == "off"
	case v.Type() == durationType:
		if decimal.MatchString(text) {
			text += "s"
		}
		duration, err := time.ParseDuration(text)
		v.SetInt(int64(duration))
		return err == nil
	case v.CanInt():
		number, err := strconv.ParseInt(text, 10, v.Type().Bits())
		v.SetInt(number)
		return err == nil
	case v.CanUint():
		number, err := strconv.ParseUint(text, 10, v.Type().Bits())
		v.SetUint(number)
		return err == nil
	case v.CanFloat():
		number, err := strconv.ParseFloat(text, v.Type().Bits())
		v.SetFloat(number)
		return err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	default:
		return false
	}
}

func expectation(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.String, readsText(v):
		return "text (in quotes if it has brackets or a colon)"
	case v.Kind() == reflect.Bool:
		return "true or false"
	case v.Type() == durationType:
		return "a duration such as 90s, 30m or 24h, or a number of seconds"
	case v.CanInt():
		return "a whole number"
	case v.CanUint():
		return "a whole number, 0 or more"
	case v.CanFloat():
		return "a number"
	default:
		return "nothing, since a file cannot set a " + v.Type().String()
	}
}

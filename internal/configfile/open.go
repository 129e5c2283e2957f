package configfile

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
)

var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// open converts n to open JSON, where no Go type says what is meant.
func (d *decoder) open(n *node, at place) any {
	switch n.kind {
	case list:
		items := make([]any, len(n.items))
		for i, item := range n.items {
			items[i] = d.open(item, at.index(i, item.line))
		}
		return items
	case mapping:
		members := make(map[string]any, len(n.entries))
		for _, e := range n.entries {
			members[e.key] = d.open(e.value, at.key(e.key, e.line))
		}
		return members
	case scalar:
		if value, ok := literal(n.text); ok && n.bare {
			return value
		}
		text, _ := d.expand(n, at)
		return text
	default:
		return nil
	}
}

// literal takes only JSON's numbers, so that a postcode 01234 and a telephone
// number +4912345 stay text, and only true and false, so that NO stays Norway.
func literal(text string) (any, bool) {
	switch {
	case text == "true", text == "True", text == "TRUE":
		return true, true
	case text == "false", text == "False", text == "FALSE":
		return false, true
	case !jsonNumber.MatchString(text):
		return nil, false
	case strings.ContainsAny(text, ".eE"):
		number, err := strconv.ParseFloat(text, 64)
		return number, err == nil
	}
	if number, err := strconv.ParseInt(text, 10, 64); err == nil {
		return number, true
	}
	return json.Number(text), true
}

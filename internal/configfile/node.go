package configfile

import "fmt"

type kind int

const (
	blank   kind = iota // nothing written after the colon
	null                // JSON's null, or YAML's null or ~
	scalar              // text, a number or a boolean, as written
	list                // a sequence or an array
	mapping             // a mapping or an object
)

// node is a parsed value, the same for YAML and JSON. Aliases share one node.
type node struct {
	kind    kind
	line    int
	text    string
	bare    bool // a scalar without quotes, or a null that could be meant as text
	items   []*node
	entries []entry
	extent  extent
}

type entry struct {
	key   string
	line  int
	value *node
}

// extent is the size of a node's contents with aliases expanded.
type extent struct {
	values, bytes, depth int
}

// grow accounts for one more child, and says if the node has passed a limit.
func (n *node) grow(key string, child *node) error {
	n.extent.values += 1 + child.extent.values
	n.extent.bytes += len(key) + len(child.text) + child.extent.bytes
	n.extent.depth = max(n.extent.depth, 1+child.extent.depth)
	switch {
	case n.extent.depth > maxDepth:
		return errTooDeep
	case n.extent.values > maxValues, n.extent.bytes > maxExpandedBytes:
		return errTooMany
	default:
		return nil
	}
}

var (
	errTooDeep = fmt.Errorf("values are nested deeper than the limit of %d levels", maxDepth)
	errTooMany = fmt.Errorf("with any aliases expanded, the file passes the limit of %d values or %d MiB", maxValues, maxExpandedBytes>>20)
)

// dropDuplicates reports each key that a mapping repeats, and keeps its first entry.
func (n *node) dropDuplicates(found *problems) {
	firstLine := make(map[string]int, len(n.entries))
	kept := n.entries[:0]
	for _, e := range n.entries {
		if line, seen := firstLine[e.key]; seen {
			found.addf(place{line: e.line}, "duplicate key %q, first on line %d; keep one", shorten(e.key), line)
			continue
		}
		firstLine[e.key] = e.line
		kept = append(kept, e)
	}
	n.entries = kept
}

// describe names a node in an error. It shows a variable's name, never its value.
func (n *node) describe() string {
	switch n.kind {
	case scalar:
		return fmt.Sprintf("%q", shorten(n.text))
	case list:
		return "a list"
	case mapping:
		return "keys with values"
	default:
		return "no value"
	}
}

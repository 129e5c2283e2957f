package configfile

import "strconv"

// At marks an error of Validate as being about a value further down, such as "clients", "2",
// so that it gets that value's line. It returns nil for nil.
func At(err error, path ...string) error {
	if err == nil {
		return nil
	}
	return &locatedError{error: err, path: path}
}

type locatedError struct {
	error
	path []string
}

func (e *locatedError) Unwrap() error { return e.error }

// reportBelow is report for the errors of the struct written as n.
// A path that leaves the file, as for a default, gives the last line that it reached.
func (d *decoder) reportBelow(n *node, at place, err error) {
	switch err := err.(type) { //nolint:errorlint // A wrapped error keeps its prefix and stays whole.
	case interface{ Unwrap() []error }:
		for _, part := range err.Unwrap() {
			d.reportBelow(n, at, part)
		}
	case *locatedError:
		for _, step := range err.path {
			child, childAt := n.child(step, at)
			if child == nil {
				break
			}
			n, at.line = child, childAt.line
		}
		d.reportBelow(n, at, err.error)
	default:
		d.report(at, err)
	}
}

// child returns the value under a key or an index, or nil.
func (n *node) child(step string, at place) (*node, place) {
	if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(n.items) {
		return n.items[i], at.index(i, n.items[i].line)
	}
	for _, e := range n.entries {
		if e.key == step {
			return e.value, at.key(e.key, e.line)
		}
	}
	return nil, at
}

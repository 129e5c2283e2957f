package configfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	mostReported  = 100
	longestQuoted = 80
)

// place locates a value for the reader of an error.
type place struct {
	line int
	path string // such as clients[1].secret
}

func (p place) key(key string, line int) place {
	if p.path == "" {
		return place{line: line, path: shorten(key)}
	}
	return place{line: line, path: p.path + "." + shorten(key)}
}

func (p place) index(i, line int) place {
	return place{line: line, path: p.path + "[" + strconv.Itoa(i) + "]"}
}

type problem struct {
	place
	message string
}

// problems is the error for everything that is wrong in one file.
type problems struct {
	file  string
	list  []problem
	total int // list stops growing at mostReported
}

func (p *problems) addf(at place, format string, args ...any) {
	p.total++
	if p.full() {
		return
	}
	p.list = append(p.list, problem{place: at, message: fmt.Sprintf(format, args...)})
}

func (p *problems) full() bool {
	return len(p.list) >= mostReported
}

func (p *problems) Error() string {
	byLine := func(a, b problem) int { return cmp.Compare(a.line, b.line) }
	lines := make([]string, 0, len(p.list)+1)
	for _, found := range slices.SortedStableFunc(slices.Values(p.list), byLine) {
		message := found.message
		if found.path != "" {
			message = found.path + ": " + message
		}
		lines = append(lines, fmt.Sprintf("%s:%d: %s", p.file, max(found.line, 1), printable(message)))
	}
	if more := p.total - len(p.list); more > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more problems", p.file, more))
	}
	return strings.Join(lines, "\n")
}

// printable keeps text from a file from acting on the terminal.
func printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}

func shorten(text string) string {
	if len(text) <= longestQuoted {
		return text
	}
	return strings.ToValidUTF8(text[:longestQuoted], "") + "…"
}

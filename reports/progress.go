package reports

import (
	"fmt"
	"io"
	"os"
	"sync"

	"golang.org/x/term"

	"github.com/opvet/opvet/reports/internal/plain"
)

const (
	eraseLine = "\r\x1b[K"
	logLines  = 5 // progress lines in a log that is not a terminal
)

// Progress shows how far a run has come: one live line on a terminal, a few
// plain lines elsewhere. It prints counts alone, so results need not be masked
// first. It is safe for concurrent use.
type Progress struct {
	mu       sync.Mutex
	w        io.Writer
	columns  int // 0 unless w is a terminal
	total    int
	done     int
	tally    tally
	finished bool
}

// NewProgress starts a display that expects total results.
func NewProgress(w io.Writer, total int) *Progress {
	return &Progress{w: w, columns: terminalWidth(w), total: total, tally: newTally()}
}

func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return columns
}

// Add counts one result.
func (p *Progress) Add(result Result) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.finished {
		return
	}
	p.done++
	p.total = max(p.total, p.done)
	p.tally.add(result)
	line := fmt.Sprintf("[%d/%d] %s", p.done, p.total, p.tally)
	switch {
	case p.columns > 0:
		// A line that wrapped could not be erased.
		fmt.Fprint(p.w, eraseLine+plain.Shorten(line, p.columns-1))
	case p.done*logLines/p.total > (p.done-1)*logLines/p.total:
		fmt.Fprintln(p.w, line)
	}
}

// Done removes the live line. Later results are ignored.
func (p *Progress) Done() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.columns > 0 && !p.finished {
		fmt.Fprint(p.w, eraseLine)
	}
	p.finished = true
}

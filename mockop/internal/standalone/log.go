package standalone

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop/internal/core"
)

// requestLog writes one line per request.
type requestLog struct {
	mu  sync.Mutex
	out io.Writer
}

func (l *requestLog) write(entry core.LogEntry) {
	line := time.Now().Format(time.TimeOnly) + " " + describe(entry) + "\n"
	l.mu.Lock()
	defer l.mu.Unlock()
	_, _ = io.WriteString(l.out, line) // serving matters more than its log
}

func describe(entry core.LogEntry) string {
	words := []string{strconv.Itoa(entry.Status), entry.Method, entry.Path}
	for _, fact := range [][2]string{
		{"grant", entry.Params.Get("grant_type")}, {"client", entry.Client}, {"user", entry.User}, {"fault", strings.Join(entry.Faults, ",")},
	} {
		if fact[1] != "" {
			words = append(words, fact[0]+"="+fact[1])
		}
	}
	if entry.Error != "" || entry.Description != "" {
		words = append(words, "refused:", strings.TrimPrefix(entry.Error+": "+entry.Description, ": "))
	}
	if entry.Expected != "" {
		words = append(words, fmt.Sprintf("(sent %q, expected %q)", entry.Sent, entry.Expected))
	} else if entry.Sent != "" {
		words = append(words, fmt.Sprintf("(sent %q)", entry.Sent))
	}
	for _, note := range entry.Notes {
		words = append(words, "note:", note)
	}
	// A line break from a client would forge a line of the log.
	return strings.ReplaceAll(cli.Text(strings.Join(words, " ")), "\n", `\n`)
}

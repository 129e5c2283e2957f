package core

import (
	"math"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/opvet/opvet/mockop/internal/memory"
)

const (
	maxLogEntries   = 1000
	maxLoggedParams = 40
	maxLoggedText   = 500
)

// LogEntry is one request. Its text comes from the client, so escape it wherever it is shown.
type LogEntry struct {
	Time     time.Time `json:"time"`
	Method   string    `json:"method"`
	Path     string    `json:"path"`
	Endpoint string    `json:"endpoint"`
	// Params have passwords and client secrets hidden, and long values cut.
	Params url.Values `json:"params,omitempty"`
	Client string     `json:"client,omitempty"`
	User   string     `json:"user,omitempty"`
	Status int        `json:"status"`
	// Error to Expected say why the request was refused.
	Error       string `json:"error,omitempty"`
	Description string `json:"error_description,omitempty"`
	Rule        string `json:"rule,omitempty"`
	Spec        string `json:"spec,omitempty"`
	Sent        string `json:"sent,omitempty"`
	Expected    string `json:"expected,omitempty"`
	// Faults acted on the request.
	Faults []string `json:"faults,omitempty"`
	// Notes tell of what went wrong without a refusal, such as a logout token that could not be delivered.
	Notes []string `json:"notes,omitempty"`
}

// size covers the entry's slot in the log and the short texts that it shares.
func (e *LogEntry) size() memory.Size {
	const fixed = 512
	size := fixed + memory.OfParams(e.Params)
	for _, texts := range [][]string{{e.Method, e.Path, e.Client, e.Description, e.Sent, e.Expected}, e.Notes} {
		for _, text := range texts {
			size += memory.OfText(text)
		}
	}
	return size
}

// Log keeps the latest requests.
type Log struct {
	account *memory.Account

	mu sync.Mutex
	// ring grows to maxLogEntries. Request number n is at n % maxLogEntries, for oldest <= n < next.
	ring         []logged
	oldest, next int
}

type logged struct {
	LogEntry
	size memory.Size
}

func (l *Log) add(entry LogEntry) {
	added := logged{entry, entry.size()}
	defer l.account.Trim()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.next-l.oldest == maxLogEntries {
		l.dropOldest()
	}
	if len(l.ring) < maxLogEntries {
		l.ring = append(l.ring, logged{})
	}
	l.ring[l.next%maxLogEntries] = added
	l.next++
	l.account.Add(added.size)
}

func (l *Log) dropOldest() memory.Size {
	slot := &l.ring[l.oldest%maxLogEntries]
	size := slot.size
	*slot = logged{}
	l.oldest++
	l.account.Add(-size)
	return size
}

func (l *Log) shed(bytes memory.Size) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for bytes > 0 && l.oldest < l.next {
		bytes -= l.dropOldest()
	}
}

// Entries returns the requests, oldest first.
func (l *Log) Entries() []LogEntry {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries := slices.Grow([]LogEntry(nil), l.next-l.oldest)
	for n := l.oldest; n < l.next; n++ {
		entries = append(entries, l.ring[n%maxLogEntries].LogEntry)
	}
	return entries
}

// Clear forgets all requests.
func (l *Log) Clear() { l.shed(math.MaxInt64) }

func (c *Call) record() {
	if note := c.Store.Evictions.Note(c.Refused()); note != "" {
		c.Note("%s", note)
	}
	refusal := c.Refusal
	entry := LogEntry{
		Time: c.Now, Method: clip(c.HTTP.Method), Path: clip(c.HTTP.URL.Path), Endpoint: string(c.Endpoint),
		Params: loggable(c.Params), Client: clip(c.Faults.ClientID()), User: c.User.Username, Status: c.Response.Status,
		Error: refusal.Code, Description: clip(refusal.Description), Rule: refusal.Rule, Spec: refusal.Spec,
		Sent: clip(refusal.Sent), Expected: clip(refusal.Expected), Faults: c.Faults.Used(), Notes: c.notes,
	}
	if c.assumed && len(entry.Faults) == 0 {
		entry.User = "" // no fault let the made-up login through
	}
	c.Provider.Log.add(entry)
	if hear := c.Provider.options.OnRequest; hear != nil {
		hear(entry)
	}
}

func loggable(params url.Values) url.Values {
	if len(params) == 0 {
		return nil
	}
	logged, count := make(url.Values, min(len(params), maxLoggedParams)), 0
	for name, values := range params {
		for _, value := range values {
			if count++; count > maxLoggedParams {
				return logged
			}
			if name == "password" || name == "client_secret" {
				value = "(hidden)"
			}
			logged.Add(clip(name), clip(value))
		}
	}
	return logged
}

// clip copies, so that the log does not keep a whole request alive through a part of it.
func clip(text string) string {
	if len(text) > maxLoggedText {
		return strings.ToValidUTF8(text[:maxLoggedText], "") + "…"
	}
	return strings.Clone(text)
}

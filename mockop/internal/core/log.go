package core

import (
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"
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

// Log keeps the latest requests.
type Log struct {
	mu      sync.Mutex
	entries []LogEntry
	oldest  int
}

func (l *Log) add(entry LogEntry) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.entries) < maxLogEntries {
		l.entries = append(l.entries, entry)
		return
	}
	l.entries[l.oldest] = entry
	l.oldest = (l.oldest + 1) % maxLogEntries
}

// Entries returns the requests, oldest first.
func (l *Log) Entries() []LogEntry {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Concat(l.entries[l.oldest:], l.entries[:l.oldest])
}

// Clear forgets all requests.
func (l *Log) Clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries, l.oldest = nil, 0
}

func (c *Call) record() {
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

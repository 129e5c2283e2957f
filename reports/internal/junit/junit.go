// Package junit writes the JUnit XML that Jenkins and GitLab read. Of this
// module it imports only package plain.
package junit

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/opvet/opvet/reports/internal/plain"
)

// Document is a set of suites, in the order of their first cases.
type Document struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	totals
	Suites []*suite `xml:"testsuite"`

	started time.Time
	byName  map[string]*suite
}

type totals struct {
	Tests    int          `xml:"tests,attr"`
	Failures int          `xml:"failures,attr"`
	Errors   int          `xml:"errors,attr"`
	Time     Milliseconds `xml:"time,attr"`
}

type suite struct {
	Name string `xml:"name,attr"`
	totals
	Skipped   int    `xml:"skipped,attr"`
	Timestamp string `xml:"timestamp,attr"`
	Cases     []Case `xml:"testcase"`
}

// Case is one test. It passed unless Failure, Error or Skipped is set.
type Case struct {
	Name    string       `xml:"name,attr"`
	Class   string       `xml:"classname,attr"` // set by Add
	Time    Milliseconds `xml:"time,attr"`
	Failure *Problem     `xml:"failure"`
	Error   *Problem     `xml:"error"`
	Skipped *Problem     `xml:"skipped"`
	Output  string       `xml:"system-out,omitempty"`
}

// Problem says why a case did not pass.
type Problem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

// Milliseconds is a duration, which JUnit states in seconds.
type Milliseconds int64

// MarshalText writes the duration in seconds.
func (m Milliseconds) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%.3f", float64(m)/1000), nil
}

// New starts an empty document.
func New(name string, started time.Time, durationMS int64) *Document {
	return &Document{
		Name:    name,
		totals:  totals{Time: Milliseconds(durationMS)},
		started: started,
		byName:  map[string]*suite{},
	}
}

// Add puts a case in the named suite.
func (d *Document) Add(name string, c Case) {
	s := d.byName[name]
	if s == nil {
		s = &suite{Name: d.Name + "." + name, Timestamp: d.started.UTC().Format("2006-01-02T15:04:05")}
		d.byName[name] = s
		d.Suites = append(d.Suites, s)
	}
	c.Class = s.Name
	c.Output = inert(c.Output)
	if problem := cmp.Or(c.Failure, c.Error, c.Skipped); problem != nil {
		problem.Message, problem.Text = inert(plain.Line(problem.Message)), inert(problem.Text)
	}
	d.count(c)
	s.count(c)
	s.Time += c.Time
	if c.Skipped != nil {
		s.Skipped++
	}
	s.Cases = append(s.Cases, c)
}

func (t *totals) count(c Case) {
	t.Tests++
	if c.Failure != nil {
		t.Failures++
	}
	if c.Error != nil {
		t.Errors++
	}
}

// inert breaks up [[ATTACHMENT|path]], on which CI servers publish that file.
func inert(text string) string {
	return strings.ReplaceAll(plain.Text(text), "[[ATTACHMENT|", "[ [ATTACHMENT|")
}

// Write writes the document as XML.
func (d *Document) Write(w io.Writer) error {
	data, err := xml.MarshalIndent(d, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, data)
	return err
}

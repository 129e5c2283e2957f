package main

import (
	"cmp"
	"errors"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

const standard = "standard"

// stage is one way to set the mock and the agent up.
type stage struct {
	dialect      string
	tls, browser bool
}

func (s stage) String() string {
	text := s.dialect
	if s.tls {
		text += " over TLS"
	}
	if s.browser {
		text += " in the browser"
	}
	return text
}

func (s stage) plain() bool { return !s.tls && !s.browser }

// errCannotJudge is a mock on which not even the first login works.
var errCannotJudge = errors.New("opvet run would stop")

// observed is what a run against one mock showed.
type observed struct {
	results []reports.Result
	// metPage holds the IDs of the checks in which the agent was shown a page.
	metPage []string
	// idle are the faults that never acted.
	idle []string
	// panics are those of the mock.
	panics []string
}

// runFunc runs the checks against a new mock with the faults.
type runFunc func(s stage, faults []string, checks []check.Check) (observed, error)

// homeOf is the cheapest stage on which the fault shows.
func homeOf(fault mockop.Fault) stage { return stage{dialect: cmp.Or(fault.Dialect, standard)} }

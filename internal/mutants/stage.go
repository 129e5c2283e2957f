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

// errCannotJudge is a mock on which not even the first login works.
var errCannotJudge = errors.New("opvet run would stop")

// runFunc returns the results of the checks against a new mock with the fault,
// or with none if its name is empty.
type runFunc func(s stage, fault string, checks []check.Check) ([]reports.Result, error)

// homeOf is the cheapest stage on which the fault shows.
func homeOf(fault mockop.Fault) stage { return stage{dialect: cmp.Or(fault.Dialect, standard)} }

package runner

import (
	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// The coordinator writes JSON to a worker's standard input, where no other user
// can read the secrets: one job, and then an assignment for each turn.
// Closing the input ends the worker.
type job struct {
	Config   *target.Config
	Options  check.Options
	Features []string
	// Turns are check IDs. A worker takes turns in rising order only, because
	// Ginkgo goes through its specs once.
	Turns []string
}

// assignment is an object because a decoder cannot tell where a bare number ends
// until the next value begins.
type assignment struct{ Turn int }

// message is what a worker writes to its standard output. One field is set.
type message struct {
	Opened  *opened         `json:",omitempty"`
	Attempt *check.Attempt  `json:",omitempty"`
	Receipt *target.Receipt `json:",omitempty"`
}

type opened struct {
	Browser string
	Stop    *reports.Stop
}

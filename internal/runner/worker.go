package runner

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/onsi/ginkgo/v2"
	"github.com/onsi/ginkgo/v2/formatter"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites"
	"github.com/opvet/opvet/suites/target"
)

// Work is the whole life of a worker process. It can run once in a process.
func Work(in io.Reader, out io.Writer) error {
	decoder := json.NewDecoder(in)
	decoder.UseNumber()
	var j job
	if err := decoder.Decode(&j); err != nil {
		return fmt.Errorf("a worker is started by opvet run, which gives it a job: %w", err)
	}
	catalogue, err := suites.Catalogue(j.Features...)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	w := &worker{env: check.NewEnvironment(j.Config, j.Options), out: json.NewEncoder(out), turns: make(chan int, 1), next: -1}
	go func() {
		// The end of input also interrupts a check under way.
		defer close(w.turns)
		defer cancel()
		for next := (assignment{}); decoder.Decode(&next) == nil; {
			w.turns <- next.Turn
		}
	}()

	w.env.Registered = func(receipt target.Receipt) { w.send(message{Receipt: &receipt}) }
	stop := w.env.Open(ctx)
	w.send(message{Opened: &opened{Browser: w.env.Browser(), Stop: stop}})
	if stop == nil {
		w.runSpecs(ctx, j.Turns, catalogue)
	}
	return w.env.Close()
}

type worker struct {
	env   *check.Environment
	out   *json.Encoder
	turns chan int
	next  int // the turn to take
}

// send ignores an error: it means that the coordinator has gone, and the end of
// input then stops the worker.
func (w *worker) send(m message) { _ = w.out.Encode(m) }

func (w *worker) runSpecs(ctx context.Context, turns []string, catalogue []check.Check) {
	byID := make(map[string]check.Check, len(catalogue))
	for _, c := range catalogue {
		byID[c.ID] = c
	}
	ginkgo.Describe("opvet", ginkgo.Ordered, ginkgo.ContinueOnFailure, func() {
		for turn, id := range turns {
			ginkgo.It(id, func() {
				if w.takes(turn) {
					w.judge(ctx, byID[id])
				}
			})
		}
	})
	formatter.ColorableStdOut = io.Discard
	suite, reporter := ginkgo.GinkgoConfiguration()
	suite.Timeout = math.MaxInt64 // each check has its own
	reporter.Succinct = true
	ginkgo.RunSpecs(indifferent{}, "opvet", suite, reporter)
}

// takes waits for the coordinator's next word, and reports whether that is turn.
func (w *worker) takes(turn int) bool {
	if w.next < turn {
		var open bool
		if w.next, open = <-w.turns; !open {
			w.next = math.MaxInt
		}
	}
	return w.next == turn
}

func (w *worker) judge(ctx context.Context, c check.Check) {
	attempt := w.env.Run(ctx, c)
	w.send(message{Attempt: &attempt})
	if outcome := attempt.Result.Outcome; outcome == reports.Fail || outcome == reports.Error {
		ginkgo.Fail(attempt.Result.Reason)
	}
}

// indifferent stands in for a testing.T: the verdict is the coordinator's.
type indifferent struct{}

func (indifferent) Fail() {}

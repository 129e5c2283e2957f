package features

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/cucumber/godog"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

var errStepEnded = errors.New("the step ended the scenario")

// scenario is the body of one check. An outline has several examples.
type scenario struct {
	file     string
	source   excerpt
	examples []example

	relations *relations
}

// example is a scenario's steps, with one row of an outline filled in.
type example struct {
	label string // the row's values, if there are several rows
	lines []line
	plan  *plan
}

// line is a step as it is written.
type line struct {
	*messages.PickleStep
	meaning
	keyword string
}

// performance is one example being run.
type performance struct {
	world    *world
	label    string
	lines    []line
	outcomes []reports.Outcome
	skipped  *check.Lack

	relations *relations
}

func (s *scenario) run(op *check.Session) {
	var performances []*performance
	var log strings.Builder
	home := op.Browser()
	godog.TestSuite{
		Options: &godog.Options{
			Format: "progress", Output: &log, NoColors: true, Strict: true,
			FeatureContents: []godog.Feature{{Name: s.file, Contents: s.source.text()}},
		},
		// godog calls this before each example, in order.
		ScenarioInitializer: func(context *godog.ScenarioContext) {
			if len(performances) < len(s.examples) {
				next := s.examples[len(performances)]
				p := &performance{world: newWorld(op, home, next.plan), label: next.label, lines: next.lines, relations: s.relations}
				performances = append(performances, p)
				p.register(context)
			}
		},
	}.Run()

	for _, p := range performances {
		p.report(op)
	}
	// A scenario that godog did not run to its end must not pass.
	if len(performances) != len(s.examples) || slices.ContainsFunc(performances, (*performance).cutShort) {
		op.Abort("godog did not run the whole scenario: %s", strings.TrimSpace(log.String()))
	}
	// What earlier steps judged is no pass if no example reached its end.
	if !slices.ContainsFunc(performances, func(p *performance) bool { return p.skipped == nil }) {
		op.Skip(performances[0].skipped)
	}
}

func (p *performance) register(context *godog.ScenarioContext) {
	registered := map[*step]bool{}
	for _, l := range p.lines {
		if !registered[l.step] {
			registered[l.step] = true
			context.Step(l.step.pattern, p.handler(l.step))
		}
	}
}

// handler is the step's function as godog takes it: without the world, and
// returning an error. It catches an abort, of which godog would keep only text.
func (p *performance) handler(s *step) any {
	run := reflect.ValueOf(s.run)
	parameters := slices.Collect(run.Type().Ins())[1:]
	signature := reflect.FuncOf(parameters, []reflect.Type{reflect.TypeFor[error]()}, false)
	return reflect.MakeFunc(signature, func(arguments []reflect.Value) []reflect.Value {
		outcome := p.perform(func() { run.Call(slices.Insert(arguments, 0, reflect.ValueOf(p.world))) })
		p.outcomes = append(p.outcomes, outcome)
		var err error
		if outcome != reports.Pass {
			err = errStepEnded
		}
		return []reflect.Value{reflect.ValueOf(&err).Elem()}
	}).Interface()
}

// perform runs the next step. An outline's row is a case, so that its skip leaves the other rows.
func (p *performance) perform(step func()) (outcome reports.Outcome) {
	w := p.world
	try := func() {
		outcome = w.op.Try(func() {
			cause := w.op.Attempt(func() { p.run(step) })
			cause = p.relations.explain(w.op, cause, w.plan.needs)
			errors.As(cause, &p.skipped)
			w.op.Require(cause)
		})
	}
	if p.label == "" {
		try()
	} else {
		w.op.Case(p.label, try)
	}
	return outcome
}

// run adds to a step what goes before the first and after the last.
func (p *performance) run(step func()) {
	w, at := p.world, len(p.outcomes)
	if at == 0 {
		if p.label != "" {
			w.op.Need(p.relations.gate(w.plan.needs))
		}
		w.begin()
	}
	if w.line = p.lines[at]; w.logoutRefused {
		// What lives on was not wrongly given: another check's login may have spoilt the hint.
		w.op.As(check.Withheld, step)
	} else {
		step()
	}
	if at == len(p.lines)-1 {
		w.proveAll()
	}
}

func (p *performance) cutShort() bool {
	done := len(p.outcomes)
	return done < len(p.lines) && (done == 0 || p.outcomes[done-1] == reports.Pass)
}

func (p *performance) report(op *check.Session) {
	for i, l := range p.lines {
		outcome := reports.Skip
		if i < len(p.outcomes) {
			outcome = p.outcomes[i]
		}
		op.AddStep(reports.Step{Keyword: l.keyword, Text: l.shown(), Outcome: outcome})
	}
}

// shown is the step's text with any table or doc string below it.
func (l line) shown() string {
	switch attachment(l.PickleStep) {
	case aDocString:
		return l.Text + "\n" + l.Argument.DocString.Content
	case aTable:
		text := l.Text
		for _, row := range l.Argument.DataTable.Rows {
			text += "\n|"
			for _, cell := range row.Cells {
				text += " " + cell.Value + " |"
			}
		}
		return text
	default:
		return l.Text
	}
}

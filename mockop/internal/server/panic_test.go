package server_test

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// tourist is a rig that visits stops. An answer that it did not expect ends a stop, and no test.
type tourist struct {
	*rig
	// acted says that the watched fault has.
	acted bool
}

// unexpected is what a tourist's assertions report to.
type unexpected struct{}

func (unexpected) Helper()               {}
func (unexpected) Fatalf(string, ...any) { panic(unexpected{}) }

func newTourist(t *testing.T, dialectName, watched string) *tourist {
	r := new(tourist)
	r.rig = start(t, dialectName, fastKeys, func(o *core.Options) {
		o.Transport = noNetwork{}
		o.OnRequest = func(entry core.LogEntry) { r.acted = r.acted || oauth.List(entry.Faults).Has(watched) }
	})
	r.WithT = NewWithT(unexpected{})
	return r
}

func (r *tourist) arrive() {
	r.newBrowser()
	r.Clock.Reset()
	r.user = "alice"
	r.Store().UserConsents.TurnOff(r.user)
}

// visit returns a panic of the provider's. One of the stop's own comes from an answer that a fault has spoilt.
func (r *tourist) visit(s stop) (err error) {
	defer func() {
		cause := recover()
		if cause == nil || cause == any(unexpected{}) {
			return
		}
		if stack := string(debug.Stack()); strings.Contains(stack, "/internal/core.") || strings.Contains(stack, "/internal/fault.") {
			err = fmt.Errorf("a panic at the stop %q: %v\n%s", s.name, cause, stack)
		}
	}()
	r.arrive()
	s.visit(r)
	return nil
}

// route is the stops at which a request comes to a fault's seams.
type route struct {
	// first has one stop for each endpoint, with a refusal and without. The spare ones are the others.
	first, spare []stop
	seen         map[string]bool
	latest       string
}

func (r *route) add(s stop, c *fault.Context) {
	place := string(c.Endpoint)
	if c.Refused() {
		place += " refused"
	}
	switch {
	case !r.seen[place]:
		if r.seen[place] = true; len(r.first) == 0 || r.first[len(r.first)-1].name != s.name {
			r.first = append(r.first, s)
		}
	case r.latest != s.name:
		r.spare = append(r.spare, s)
	}
	r.latest = s.name
}

// survey has a fault's route where its conditions hold, and where they do not.
type survey struct{ met, unmet route }

// surveyFaults visits every stop once, with stand-ins for the faults that ask their conditions and never act.
func surveyFaults(t *testing.T, dialectName string, rows []fault.Fault) []survey {
	r, surveys := newTourist(t, dialectName, ""), make([]survey, len(rows))
	stops := stopsOf(r)
	var current stop
	for i, row := range rows {
		found := &surveys[i]
		found.met.seen, found.unmet.seen = map[string]bool{}, map[string]bool{}
		note := func(c *fault.Context, met bool) {
			if met {
				found.met.add(current, c)
			} else {
				found.unmet.add(current, c)
			}
		}
		holds := func(c *fault.Context) bool { return row.When == nil || row.When(c) }
		seams := row
		seams.Stricter, seams.When = nil, func(c *fault.Context) bool { note(c, holds(c)); return false }
		r.inject(seams)
		if row.Stricter != nil {
			r.inject(fault.Fault{Name: row.Name + " stricter", At: row.At, Stricter: eachJudge(row, func(c *fault.Context, judge judge) *oauth.Error {
				note(c, holds(c) && judge(c) != nil)
				return nil
			})})
		}
	}
	for _, current = range stops {
		if err := r.visit(current); err != nil {
			t.Fatalf("A fault's When or Stricter causes %v", err)
		}
	}
	return surveys
}

type judge = func(*fault.Context) *oauth.Error

func eachJudge(row fault.Fault, around func(*fault.Context, judge) *oauth.Error) fault.Refusals {
	judges := fault.Refusals{}
	for rule, original := range row.Stricter {
		judges[rule] = func(c *fault.Context) *oauth.Error { return around(c, original) }
	}
	return judges
}

// follow reports whether the fault acts on its route.
func follow(t *testing.T, row fault.Fault, way route) (acted bool, err error) {
	if len(way.first) == 0 {
		return false, nil
	}
	r := newTourist(t, row.Dialect, row.Name)
	r.inject(row)
	r.inject(fault.Fault{Name: "promptly", Response: func(_ *fault.Context, response *fault.Response) { response.Delay, response.Abort = 0, false }})
	for i, s := range append(way.first, way.spare...) {
		if err != nil || r.acted && i >= len(way.first) {
			break
		}
		err = r.visit(s)
	}
	return r.acted, err
}

// Each fault acts at each endpoint where it can. One whose conditions are too narrow for any stop acts
// without them, which still runs its seams; the mutation proof shows that the conditions can hold.
func TestNoFaultPanics(t *testing.T) {
	for _, name := range dialect.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var rows []fault.Fault
			for _, row := range fault.All() {
				if cmp.Or(row.Dialect, "standard") == name {
					rows = append(rows, row)
				}
			}
			everywhere := fault.Fault{Name: "everywhere", Response: func(*fault.Context, *fault.Response) {}}
			surveys := surveyFaults(t, name, append(rows, everywhere))
			for endpoint, path := range start(t, name).paths.Endpoints() {
				if path != "" && !surveys[len(rows)].met.seen[endpoint] {
					t.Errorf("%s refuses every stop; add a sound request to the probes", endpoint)
				}
			}
			var widened []string
			for i, found := range surveys[:len(rows)] {
				row, advice := rows[i], ""
				acted, err := follow(t, row, found.met)
				if !acted && err == nil {
					row.When, row.Stricter = nil, eachJudge(row, func(c *fault.Context, _ judge) *oauth.Error { return fault.Unavailable(c) })
					acted, err = follow(t, row, found.unmet)
					widened, advice = append(widened, row.Name), "It ran without its When, which holds at no stop. If it relies on that, add a stop to stops_test.go."
				}
				if err != nil {
					t.Errorf("%s causes %v\n%s", row.Name, err, advice)
				} else if !acted {
					t.Errorf("%s never acts. Check its At, Dialect and rules; if they are right, add a request to stops_test.go "+
						"that breaks the rule, makes the duty due or reaches the seam.", row.Name)
				}
			}
			t.Logf("Of %d faults, %d acted only without their conditions: %s", len(rows), len(widened), widened)
		})
	}
}

func TestAFaultThatPanicsOrNeverActsIsCaught(t *testing.T) {
	g := NewWithT(t)
	rows := []fault.Fault{
		{Name: "panics", Dialect: "authrim", At: fault.At(fault.Revocation), Response: func(_ *fault.Context, r *fault.Response) { r.JSON["a"] = 1 }},
		{Name: "idle", Dialect: "authrim", At: fault.At(fault.JWKS), Skip: fault.Rules("code.single-use")},
	}
	surveys := surveyFaults(t, "authrim", rows)

	_, err := follow(t, rows[0], surveys[0].met)
	g.Expect(err).To(MatchError(ContainSubstring("nil map")))
	g.Expect(follow(t, rows[1], surveys[1].met)).To(BeFalse())
}

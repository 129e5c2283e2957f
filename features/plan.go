package features

import (
	"errors"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

// plan is what is known of a scenario before it runs. It lets a step's needs
// depend on the steps before it, and its set-up on the steps after it.
type plan struct {
	check *check.Check
	// needs are those of this example alone, once it has been read.
	needs []check.Need
	// app is the kind of app in use, and holder the kind that was last given tokens.
	app, holder appKind
	// refreshes says that signing in must earn a refresh token.
	refreshes bool
	// redeems says that a step has refreshed, and so may have replaced a refresh token.
	redeems bool
	// ownBrowser says that the scenario changes the session, and so cannot use the
	// browser that checks share.
	ownBrowser bool
}

// appKind says which client to use. It is a function because some kinds, such as
// "another app", depend on the target.
type appKind func(op *check.Session) target.Want

func kindOf(want target.Want) appKind {
	return func(*check.Session) target.Want { return want }
}

// need applies a need to the client of this kind.
func (k appKind) need(of func(target.Want) check.Need) check.Need {
	return check.Need{Test: func(op *check.Session) *check.Lack { return of(k(op)).Test(op) }}
}

func newPlan(c *check.Check) *plan {
	return &plan{check: c, app: kindOf(check.MainClient), holder: kindOf(check.MainClient)}
}

func (p *plan) need(needs ...check.Need) { p.check.Needs = append(p.check.Needs, needs...) }

// choose records that the following steps use an app of this kind.
func (p *plan) choose(kind appKind) {
	p.app = kind
	p.need(kind.need(check.Client))
}

// add declares all that a line needs, and returns what is wrong with it.
func (p *plan) add(l line) error {
	var problems []error
	if l.step.declare != nil {
		problems = append(problems, l.step.declare(p.check, l.arguments))
	}
	if l.step.plan != nil {
		l.step.plan(p, l.arguments)
	}
	for _, c := range l.changes {
		p.need(c.needs...)
		if c.takesTable() {
			problems = append(problems, checkPairs(l.Argument.DataTable))
		}
	}
	if l.step.checkTable != nil {
		problems = append(problems, l.step.checkTable(l.Argument.DataTable))
	}
	return errors.Join(append(problems, p.addPlaceholders(l.shown()))...)
}

// signingIn is the plan of a step that gets tokens for a user.
func signingIn(p *plan, _ []string) { p.holder = p.app }

// exchanging is the plan of a step that redeems a code.
func exchanging(p *plan, _ []string) { p.need(p.app.need(check.SignInWorksFor)) }

// gettingTokens is the plan of a step that does both.
func gettingTokens(p *plan, _ []string) {
	signingIn(p, nil)
	exchanging(p, nil)
}

// holdingRefreshToken is the plan of a step that takes a refresh token for granted.
func holdingRefreshToken(p *plan, _ []string) {
	p.refreshes = true
	p.need(p.holder.need(check.RefreshTokenFor))
}

// refreshing is the plan of a step that redeems it.
func refreshing(p *plan, _ []string) {
	p.refreshes, p.redeems = true, true
	p.need(p.holder.need(check.RefreshFor))
}

// outwaitingGrace is the plan of a step that sends a replaced refresh token.
func outwaitingGrace(p *plan, _ []string) {
	refreshing(p, nil)
	p.check.Waits += check.RefreshGrace
}

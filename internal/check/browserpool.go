package check

import (
	"slices"
	"sync"

	"github.com/opvet/opvet/suites/target"
)

// browserPool holds the browsers that no check is using.
type browserPool struct {
	mu             sync.Mutex
	shared, spares []*Browser
}

// takeShared prefers a browser in which the user is signed in, unless the check must start clean.
func (p *browserPool) takeShared(user target.User, clean bool) *Browser {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, signedIn := range []bool{!clean, clean} {
		for i, b := range slices.Backward(p.shared) {
			if b.User.Username == user.Username && (b.used && !b.spoilt) == signedIn {
				p.shared = slices.Delete(p.shared, i, i+1)
				b.inherited, b.spoilt = b.used, b.used && (b.spoilt || clean)
				return b
			}
		}
	}
	return &Browser{User: user}
}

func (p *browserPool) takeSpare(user target.User) *Browser {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.spares) == 0 {
		return &Browser{User: user}
	}
	b := p.spares[len(p.spares)-1]
	p.spares = p.spares[:len(p.spares)-1]
	b.User = user
	return b
}

func (p *browserPool) putSpares(browsers []*Browser) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.spares = append(p.spares, browsers...)
}

// returnBrowsers hands the check's browsers on. The next check empties a spoilt one.
func (op *Session) returnBrowsers() {
	shared := op.shared
	withheld := slices.ContainsFunc(op.mismatches, func(m Mismatch) bool { return m.Kind == Withheld })
	op.inheritedTrouble = op.visitedShared && (shared.inherited || shared.afterTrouble) && (op.aborted != nil && !shared.granted || withheld && shared.stuck)
	if op.inheritedTrouble || op.visitedShared && op.aborted != nil || op.hasTooManyCookies() {
		shared.spoilt = true
	}
	p := &op.env.browsers
	p.putSpares(op.fresh)
	p.mu.Lock()
	defer p.mu.Unlock()
	if shared.agent != nil {
		p.shared = append(p.shared, shared)
	}
}

// mayBlameBrowser reports a try that went wrong in a browser which an earlier visit may have spoilt.
// A crash is the provider's doing whatever the browser sent.
func (op *Session) mayBlameBrowser(attempt Attempt) bool {
	return op.inheritedTrouble && !op.turn.clean && !attempt.Crashed()
}

package check

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/opvet/opvet/internal/outage"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	// maxRefusals is how many logins in a row a provider may refuse before opvet sends that password no more.
	maxRefusals = 3
	// loginWindow is a minute, and a margin for the provider's way of counting.
	loginWindow   = time.Minute + 2*time.Second
	lockoutRemedy = "Unlock the account, and exempt it from the provider's protection against guessing. If the provider limits logins, set limits.logins_per_minute in the target file."
)

var errLoginRefused = errors.New("the provider refused a login")

// loginGuard keeps a run from getting an account locked, or from prolonging a lock.
type loginGuard struct {
	mu       sync.Mutex
	recent   []time.Time // when the latest passwords went, or will go
	accounts map[string]*account
}

type account struct {
	refusals int   // in a row
	gaveUp   error // set at maxRefusals
	// wary is set by the first refusal. From then on a login holds single, since
	// logins can also undo each other where a user has only one session.
	wary   bool
	single chan struct{}
}

func (g *loginGuard) locked(user target.User, use func(*account)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.accounts == nil {
		g.accounts = map[string]*account{}
	}
	if g.accounts[user.Username] == nil {
		g.accounts[user.Username] = &account{single: make(chan struct{}, 1)}
	}
	use(g.accounts[user.Username])
}

// stopped returns why the user's password is sent no more, or nil.
func (g *loginGuard) stopped(user target.User) (cause error) {
	g.locked(user, func(a *account) { cause = a.gaveUp })
	return cause
}

func (g *loginGuard) hasStopped(user target.User) bool { return g.stopped(user) != nil }

// reserve returns how long the next password must wait.
func (g *loginGuard) reserve(perMinute int) time.Duration {
	if perMinute <= 0 {
		return 0
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	at := time.Now()
	if len(g.recent) >= perMinute {
		if free := g.recent[0].Add(loginWindow); free.After(at) {
			at = free
		}
		g.recent = g.recent[1:]
	}
	g.recent = append(g.recent, at)
	return time.Until(at)
}

// guardedLogin is one visit under the guard.
type guardedLogin struct {
	op      *Session
	user    target.User
	plain   bool // the request gives the provider no reason to ask twice
	typed   bool
	single  bool // no other login of the user is under way
	release func()
}

func (op *Session) guardLogin(visit *rpclient.Visit) *guardedLogin {
	login := &guardedLogin{op: op, user: op.User(), release: func() {}}
	if visit.User == nil || visit.User.Username != login.user.Username || visit.User.Password != login.user.Password {
		return login
	}
	login.plain = isPlain(*visit, op.Provider.Config)
	visit.BeforePassword = login.beforePassword
	return login
}

func isPlain(visit rpclient.Visit, config *target.Config) bool {
	address, err := url.Parse(visit.URL)
	if err != nil || visit.Form != nil || visit.Script != nil {
		return false
	}
	usual := []string{"client_id", "redirect_uri", "response_type", "response_mode", "scope", "state", "nonce", "code_challenge", "code_challenge_method"}
	for name := range address.Query() {
		if _, configured := config.Parameters[name]; !configured && !slices.Contains(usual, name) {
			return false
		}
	}
	return true
}

func (l *guardedLogin) beforePassword(ctx context.Context) error {
	guard := &l.op.env.logins
	defer l.op.deadline.pause()()
	if err := outage.Sleep(ctx, guard.reserve(l.op.Provider.Config.Limits.LoginsPerMinute)); err != nil {
		return err
	}
	var state account
	guard.locked(l.user, func(a *account) { state = *a })
	if state.wary && state.gaveUp == nil && !l.single {
		select {
		case state.single <- struct{}{}:
			l.single, l.release = true, func() { <-state.single }
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		guard.locked(l.user, func(a *account) { state = *a })
		if state.gaveUp == nil {
			// A short lock may pass meanwhile.
			if err := outage.Sleep(ctx, 8*l.op.env.options.Pause*time.Duration(state.refusals*state.refusals)); err != nil {
				return err
			}
		}
	}
	if cause := guard.stopped(l.user); cause != nil {
		return cause
	}
	l.typed = true
	return nil
}

// end counts a refusal, and returns it: it says nothing about the request under test.
func (l *guardedLogin) end(landing *rpclient.Landing, err error) (refused error) {
	defer l.release()
	if !l.typed || landing == nil || l.op.turn.opening {
		return nil
	}
	refusal := landing.Refusal
	blamesAccount := refusal != nil && (l.plain || refusal.Cause != rpclient.PasswordAskedAgain && landing.Callback == nil)
	l.op.env.logins.locked(l.user, func(a *account) {
		if !blamesAccount {
			if err == nil && refusal == nil && a.gaveUp == nil {
				a.refusals = 0
			}
			return
		}
		refused = fmt.Errorf("%w of %s", errLoginRefused, strings.TrimSpace(fmt.Sprintf("%q %s", l.user.Username, aside(refusal.Words))))
		if a.wary = true; refusal.Cause == rpclient.PasswordAskedAgain && !l.single {
			return
		}
		if a.refusals++; a.refusals >= maxRefusals && a.gaveUp == nil {
			a.gaveUp = fmt.Errorf("%w, %d times in a row. The account seems to be locked, so opvet sends its password no more", refused, a.refusals)
		}
	})
	return refused
}

package check

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/internal/outage"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
)

// maxTries is how often a check is started while requests get no answer.
const maxTries = 6

// Attempt is a check's result, with what a runner needs to decide on the next.
type Attempt struct {
	Result reports.Result
	// Unanswered says that the result is an error because the provider did not answer.
	Unanswered bool
	// MetRefusal says that the provider refused something, which another check might have caused.
	MetRefusal bool
	// PartlyBlocked, if set, is the skip of a variant that a defect kept from being tried.
	PartlyBlocked *reports.Result
	// Waited is the real time that the check spent in Session.Wait.
	Waited time.Duration
	// Stop, if set, is why this environment can run no more checks.
	Stop *reports.Stop
}

// Run tests the check's needs and runs it, with the provider to itself.
func (e *Environment) Run(ctx context.Context, c Check) Attempt { return e.RunIn(ctx, c, Turn{}) }

// RunIn is Run beside other checks. It starts the check again if a request got no
// answer, or if an earlier check may have spoilt its browser. What an abandoned try
// saw wrongly given stays a finding.
func (e *Environment) RunIn(ctx context.Context, c Check, turn Turn) Attempt {
	started := time.Now()
	outages := lastingOutages{env: e, check: c, since: map[string]time.Time{}, judged: map[string]bool{}}
	turn.judges = func(endpoint string) bool { return outages.judged[endpoint] }
	var seen History
	var blamed *reports.Result // a finding that was put down to the browser
	for tries, wasStuck := 1, false; ; tries++ {
		op := e.inSession(ctx, c, turn, func(op *Session) {
			op.Need(c.Needs...)
			c.Run(op)
		})
		attempt, failure := op.attempt(), op.unanswered.Load()
		again := ctx.Err() == nil && attempt.Stop == nil && tries < maxTries
		switch {
		case !again:
		case failure != nil:
			if again = !failure.Lasting || outages.worthAnotherTry(ctx, failure, turn); again {
				e.reruns.Add(1)
			}
		case errors.Is(op.aborted, errLoginRefused):
			again = !e.logins.hasStopped(op.User())
		case op.mayBlameBrowser(attempt):
			turn.clean, wasStuck = true, op.shared.stuck && op.aborted != nil
			if IsFinding(attempt.Result) {
				blamed = &attempt.Result
			}
		default:
			again = false
			if wasStuck && op.aborted == nil {
				e.resumesVisits.Store(true)
			}
		}
		if !again {
			attempt.Result = append(seen, Try{Attempt: attempt}).Result()
			if blamed != nil && attempt.Result.Outcome == reports.Pass {
				attempt.Result.Unstable, attempt.Result.Evidence = true, blamed.Evidence
				attempt.Result.Reason = "It passed in an empty browser, but not in one that earlier checks had used. " + blamed.Reason
			}
			attempt.Result.DurationMS = time.Since(started).Milliseconds()
			return attempt
		}
		if try := (Try{Attempt: attempt, InCompany: true}); try.stands() && (failure == nil || hasKind(attempt.Result, Given)) {
			seen = append(seen, try)
		}
	}
}

func (op *Session) attempt() Attempt {
	attempt := Attempt{Result: op.result(), Waited: op.waited, MetRefusal: slices.ContainsFunc(op.transcript.Exchanges(), isRefusal) || op.leftOnPage}
	if op.skipped != nil && op.skipped.BlockedBy != "" && attempt.Result.Outcome == reports.Pass {
		attempt.PartlyBlocked = new(op.check.lacking(op.skipped))
	}
	attempt.Unanswered = attempt.Result.Outcome == reports.Error && op.unanswered.Load() != nil
	if errors.Is(op.aborted, rpclient.ErrBrowserGone) {
		attempt.Stop = &reports.Stop{Reason: "The browser crashed.", Remedy: "If the machine is short of memory, lower --parallel or use --agent http."}
	} else if cause := op.env.logins.stopped(op.env.config.Users[0]); cause != nil {
		attempt.Stop = &reports.Stop{Reason: Sentence(cause.Error()), Remedy: lockoutRemedy}
		if errors.Is(op.aborted, errLoginRefused) {
			attempt.Stop.Evidence = op.evidence()
		}
	}
	return attempt
}

func isRefusal(e *rpclient.Exchange) bool {
	if e.Status >= http.StatusBadRequest || strings.Contains(e.URL+string(e.RequestBody), "error=") {
		return true
	}
	answer, _ := rpclient.ParseObject(e.Body)
	return answer.Has("error") || answer.Has("active") && !answer.Bool("active")
}

// lastingOutages tells a request that fails every time from a provider that is down.
type lastingOutages struct {
	env    *Environment
	check  Check
	since  map[string]time.Time // when each endpoint first failed for good
	judged map[string]bool
}

// worthAnotherTry allows a second try after a pause. If that fails at the same endpoint,
// though other requests were answered there meanwhile, a third takes the failure as the answer.
func (o *lastingOutages) worthAnotherTry(ctx context.Context, failure *outage.Error, turn Turn) bool {
	log, endpoint := &o.env.outages, failure.Endpoint
	judgeable := failure.Kind == outage.Gateway || failure.Kind == outage.Drop
	since, again := o.since[endpoint]
	switch {
	case o.judged[endpoint]:
		return false
	case o.check.JudgesOutages && judgeable && (again || log.IsDown(endpoint)):
		o.judged[endpoint] = o.env.Answers(ctx)
		return o.judged[endpoint]
	case log.IsDown(endpoint):
		return false
	case !again:
		o.since[endpoint] = time.Now()
		if outage.Sleep(ctx, 8*o.env.options.Pause) == nil && judgeable {
			o.env.inSession(ctx, Check{}, Turn{OnlyUser: turn.OnlyUser}, signInAsControl)
		}
		return true
	case !log.AnsweredSince(endpoint, since):
		log.MarkDown(endpoint)
		return false
	}
	o.judged[endpoint] = judgeable
	return judgeable
}

// signInAsControl sends sound requests to the endpoints that most checks use.
func signInAsControl(op *Session) {
	if tokens := op.App().SignIn(); op.Has(UserInfo) {
		op.UserInfo(tokens.Access)
	}
}

// Answers reports whether the provider still answers a request for discovery.
func (e *Environment) Answers(ctx context.Context) bool {
	answered := false
	e.inSession(ctx, Check{}, Turn{}, func(op *Session) { answered = op.FetchDiscovery() != nil })
	return answered
}

// lastingDrop returns a connection that is dropped every time as a reply with the status 0.
func (op *Session) lastingDrop(err error) *Reply {
	var failure *rpclient.NetworkError
	if !errors.As(err, &failure) || op.unanswered.Load() != nil || op.ctx.Err() != nil || op.turn.opening {
		return nil
	}
	last := op.lastExchange()
	if len(last) == 0 || last[0].Status != 0 || op.turn.judges == nil || !op.turn.judges(outage.Endpoint(failure.URL)) {
		return nil
	}
	return &Reply{Reply: &rpclient.Reply{Exchange: last[0]}, op: op}
}

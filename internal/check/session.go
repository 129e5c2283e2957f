package check

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/internal/outage"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// Session is one check's dealings with the provider. It is for one goroutine.
type Session struct {
	Provider *target.Provider

	env                *Environment
	check              Check
	turn               Turn
	ctx                context.Context
	deadline           *deadline
	transcript         *rpclient.Transcript
	cleanUps           []func()
	waited             time.Duration // in real time
	unanswered         atomic.Pointer[outage.Error]
	races, spreadRaces int  // calls of SendTogether, and those that a rate limit spread out
	leaving            bool // the check is over, and its changes are being undone

	shared, browser  *Browser
	fresh            []*Browser
	clients          heldClients
	codes            []issuedCode
	visitedShared    bool
	leftOnPage       bool // some visit did not come back to the app
	inheritedTrouble bool // it went wrong in a browser that an earlier check had used

	labels     []string
	judged     bool
	mismatches []reports.Mismatch
	deciding   map[*rpclient.Exchange]bool
	aborted    error // the first set-up failure
	steps      []reports.Step

	kind     reports.MismatchKind // of the mismatches being recorded, if the check says
	rule     Rule                 // that is being judged
	broken   *Rule                // the strongest with a mismatch
	skipped  *Lack                // why a case or the check was skipped
	cutShort bool                 // the skip ended the whole check
	notes    []string
	restsOn  []string
}

// abort is the panic that ends a check whose set-up failed.
type abort struct{ cause error }

// Abort ends the check, or the current case, as an error.
func (op *Session) Abort(format string, args ...any) {
	panic(abort{fmt.Errorf(format, args...)})
}

// Require aborts on an error.
func (op *Session) Require(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// requireAnswers ends a try in which some request got no answer, since nothing
// that follows could be trusted.
func (op *Session) requireAnswers() {
	if failure := op.unanswered.Load(); failure != nil {
		panic(abort{failure})
	}
}

// Case runs one variant of a check. Its mismatches carry the label, and a
// failed set-up in it does not stop the other variants.
func (op *Session) Case(label string, run func()) {
	op.labels = append(op.labels, label)
	op.Try(run)
	op.labels = op.labels[:len(op.labels)-1]
}

// Try runs a part of a check, and returns Pass, Fail if it recorded a mismatch,
// Skip if it skipped, or Error if it aborted.
func (op *Session) Try(run func()) (outcome reports.Outcome) {
	before := len(op.mismatches)
	defer func() {
		outcome = reports.Pass
		if recovered := recover(); recovered != nil {
			outcome = op.noteAbort(recovered)
		}
		if len(op.mismatches) > before {
			outcome = reports.Fail
		}
	}()
	if !op.leaving {
		op.requireAnswers()
	}
	run()
	return outcome
}

// Attempt runs set-up that may fail, and returns why it did. The check goes on.
func (op *Session) Attempt(run func()) (cause error) {
	defer func() {
		recovered := recover()
		stop, expected := recovered.(abort)
		if recovered != nil && (!expected || op.ctx.Err() != nil || errors.Is(stop.cause, rpclient.ErrBrowserGone) || errors.Is(stop.cause, errLoginRefused)) {
			panic(recovered)
		}
		op.requireAnswers()
		cause = stop.cause
	}()
	run()
	return nil
}

func (op *Session) noteAbort(recovered any) reports.Outcome {
	stop, expected := recovered.(abort)
	if lack := new(Lack); errors.As(stop.cause, &lack) && !op.turn.opening {
		op.skipped = mostTelling(op.skipped, lack)
		if op.cutShort = op.cutShort || len(op.labels) == 0; len(op.labels) > 0 {
			op.Note("Not tried with %s: %s", strings.Join(op.labels, ", "), lack.Reason)
		}
		return reports.Skip
	}
	if op.aborted != nil {
		return reports.Error
	}
	if !expected {
		stop.cause = fmt.Errorf("a defect in opvet stopped the check: %v at %s", recovered, panicSite())
	}
	op.aborted = stop.cause
	if len(op.labels) > 0 {
		op.aborted = fmt.Errorf("%s: %w", strings.Join(op.labels, ", "), stop.cause)
	}
	if len(op.mismatches) == 0 {
		clear(op.deciding)
		op.decide(op.lastExchange())
	}
	return reports.Error
}

// Note records a sentence that the reports show whatever the outcome.
func (op *Session) Note(format string, args ...any) {
	if note := Sentence(fmt.Sprintf(format, args...)); !slices.Contains(op.notes, note) {
		op.notes = append(op.notes, note)
	}
}

// RestsOn names a line of the target file that a finding of this check would rest
// on, such as `grant_types of client "web"`.
func (op *Session) RestsOn(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(op.restsOn, line) {
		op.restsOn = append(op.restsOn, line)
	}
}

// CleanUp runs undo when the check has ended, latest first.
func (op *Session) CleanUp(undo func()) {
	op.cleanUps = append(op.cleanUps, undo)
}

// AddStep records a line of a Gherkin scenario.
func (op *Session) AddStep(step reports.Step) {
	op.steps = append(op.steps, step)
}

// Context ends when the check's time is up, and records in its transcript.
func (op *Session) Context() context.Context { return op.ctx }

// Endpoint returns the address in a metadata member such as "token_endpoint".
func (op *Session) Endpoint(member string) string {
	address := op.Provider.Endpoint(member)
	if address == "" {
		op.Abort("the provider's metadata has no usable %s", member)
	}
	return address
}

// Issuer is the provider's identifier as the target gives it.
func (op *Session) Issuer() string { return op.Provider.Config.Issuer }

// Send sends any request, after the edits.
func (op *Session) Send(request rpclient.Request, edits ...rpclient.Edit) *Reply {
	request = request.With(edits...)
	if request.Method == http.MethodPost && request.URL == op.Provider.Endpoint("registration_endpoint") {
		defer op.makeRoomForClient()()
	}
	reply, err := op.Provider.Send(op.ctx, request)
	if dropped := op.lastingDrop(err); dropped != nil {
		return dropped
	}
	op.Require(err)
	return &Reply{Reply: reply, op: op}
}

// Get fetches an address of the provider.
func (op *Session) Get(address string, edits ...rpclient.Edit) *Reply {
	return op.Send(rpclient.Request{Method: http.MethodGet, URL: address}, edits...)
}

// Post sends a form, with no client credentials, to an address of the provider.
func (op *Session) Post(address string, edits ...rpclient.Edit) *Reply {
	return op.Send(rpclient.Request{Method: http.MethodPost, URL: address}, edits...)
}

// FetchDiscovery returns the discovery document as the provider serves it.
func (op *Session) FetchDiscovery(edits ...rpclient.Edit) *Reply {
	return op.FetchDiscoveryOf(op.Issuer(), edits...)
}

// FetchDiscoveryOf is FetchDiscovery for another issuer of the provider.
func (op *Session) FetchDiscoveryOf(issuer string, edits ...rpclient.Edit) *Reply {
	reply, err := target.Discover(op.ctx, op.Provider.Transport, issuer, edits...)
	op.Require(err)
	return &Reply{Reply: reply, op: op}
}

// FetchKeys returns the provider's key set as it serves it. No text forbids a
// redirect on the way, and clients follow one.
func (op *Session) FetchKeys(edits ...rpclient.Edit) *Reply {
	const maxRedirects = 3
	reply := op.Get(op.Endpoint("jwks_uri"), edits...)
	for range maxRedirects {
		next := reply.Redirect()
		if next == nil {
			break
		}
		reply = op.Get(next.String(), edits...)
	}
	return reply
}

// UserInfo asks for the user's claims by GET, with the token in the header.
func (op *Session) UserInfo(accessToken string, edits ...rpclient.Edit) *Reply {
	return op.Get(op.Endpoint("userinfo_endpoint"), slices.Insert(edits, 0, Bearer(accessToken))...)
}

// Route starts to answer at a new address on the listener. It needs Listener.
func (op *Session) Route(name string) *rpclient.Route {
	listener, err := op.Provider.Listener()
	op.Require(err)
	return op.RouteAt(listener.URL() + "/" + Random() + "/" + name)
}

// RouteAt is Route for an address that a client has already registered.
func (op *Session) RouteAt(address string) *rpclient.Route {
	listener, err := op.Provider.Listener()
	op.Require(err)
	route, err := listener.Route(op.ctx, address)
	op.Require(err)
	return route
}

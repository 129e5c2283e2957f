package check

import (
	"errors"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/opvet/opvet/internal/outage"
	"github.com/opvet/opvet/rpclient"
)

var noRace = NotConfigured("The provider's rate limit lets no two requests through at the same moment.", "Exempt opvet from the rate limit, or allow short bursts.")

// SendTogether sends the requests at the same moment, once each has had its turn under
// any rate limit. It needs Concurrency.
func (op *Session) SendTogether(requests ...rpclient.Request) []*Reply {
	replies, problems := make([]*Reply, len(requests)), make([]error, len(requests))
	before := len(op.transcript.Exchanges())
	var doubt atomic.Pointer[outage.Error]
	var senders, ready sync.WaitGroup
	ready.Add(len(requests))
	for i, request := range requests {
		senders.Go(func() {
			arrive := sync.OnceFunc(ready.Done)
			defer arrive()
			watch := *outage.From(op.ctx)
			watch.Ready = func() { arrive(); ready.Wait() }
			// What the other requests were given must not be lost for the sake of this one.
			watch.Failed = func(failure *outage.Error) bool {
				doubt.Store(failure)
				return failure.Lasting && op.failed(failure)
			}
			replies[i] = &Reply{op: op}
			replies[i].Reply, problems[i] = op.Provider.Transport.Send(outage.With(op.ctx, &watch), request)
		})
	}
	senders.Wait()
	op.Require(errors.Join(problems...))
	if failure := doubt.Load(); failure != nil && !slices.ContainsFunc(replies, func(r *Reply) bool { return !r.Refuses() }) {
		op.failed(failure) // the winner's answer may be the one that was lost
		op.requireAnswers()
	}
	limited := slices.DeleteFunc(op.transcript.Exchanges()[before:], func(e *rpclient.Exchange) bool { return e.Status != http.StatusTooManyRequests })
	if op.races++; len(requests)-len(limited) < 2 {
		op.spreadRaces++
	}
	return replies
}

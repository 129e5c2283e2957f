package check

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
)

// bodyLimit is the largest body kept as evidence. A larger one is left out
// whole, since a cut through a secret would hide it from masking.
const bodyLimit = 128 << 10

func (op *Session) evidence() reports.Evidence {
	var evidence reports.Evidence
	for _, exchange := range op.transcript.Exchanges() {
		evidence.Exchanges = append(evidence.Exchanges, asEvidence(exchange, op.deciding[exchange]))
	}
	return evidence
}

func asEvidence(e *rpclient.Exchange, deciding bool) reports.Exchange {
	kept := reports.Exchange{
		Kind: reports.ExchangeKind(e.Kind), Deciding: deciding, Method: e.Method, URL: e.URL,
		Request: reports.Message{Headers: e.RequestHeader, Body: keptBody(e.RequestBody)},
		Status:  e.Status, Note: e.Note, DurationMS: e.Duration.Milliseconds(),
	}
	if e.Status == 0 {
		return kept
	}
	kept.Response = &reports.Message{Headers: e.Header}
	// The pages of a set-up login would be most of a report, and say nothing.
	if deciding || e.Kind != rpclient.Navigation {
		kept.Response.Body = keptBody(e.Body)
	}
	if deciding {
		kept.Screenshot = e.Screenshot
	}
	return kept
}

func keptBody(body []byte) string {
	if len(body) > bodyLimit {
		return fmt.Sprintf("(%d bytes, not kept)", len(body))
	}
	return strings.ToValidUTF8(string(body), "\uFFFD")
}

// panicSite names the function that panicked, when called while recovering.
func panicSite() string {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	for passed := false; ; {
		frame, more := frames.Next()
		inRuntime := strings.HasPrefix(frame.Function, "runtime.")
		if passed && !inRuntime || !more {
			return fmt.Sprintf("%s:%d", frame.Function, frame.Line)
		}
		passed = passed || inRuntime
	}
}

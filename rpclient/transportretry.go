package rpclient

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/opvet/opvet/internal/outage"
)

const (
	// maxResends is how often a request that got no answer is sent again.
	maxResends = 3
	// maxPatientResends outlasts a limit by the minute that names no Retry-After.
	maxPatientResends = 6
)

// errRateLimited reports that the provider answered 429. That says nothing
// about conformance, so it is an error and not a reply.
var errRateLimited = errors.New("the provider is limiting requests (429); set limits.requests_per_second in the target file, or lower --parallel")

// errTimeout is the cause when Network.Timeout ends a request.
var errTimeout = errors.New("no complete answer")

func (t *Transport) send(request *http.Request, kind ExchangeKind) (*Exchange, error) {
	body, err := readRequestBody(request)
	switch watch := outage.From(request.Context()); {
	case err != nil:
		return nil, err
	case kind == remoteAsset:
		return t.sendOnce(request, body, kind)
	case watch == nil:
		return t.sendUnwatched(request, body, kind)
	default:
		return t.sendWatched(watch, request, body, kind)
	}
}

// repeatable reports whether a request carries nothing that works only once: a
// code, a refresh token, an assertion, a step of a login.
func repeatable(request *http.Request, kind ExchangeKind) bool {
	return kind != Navigation && (request.Method == http.MethodGet || request.Method == http.MethodOptions)
}

// sendUnwatched has nobody to tell of a doubt, so it repeats only what is safe, after a 429.
func (t *Transport) sendUnwatched(request *http.Request, body []byte, kind ExchangeKind) (*Exchange, error) {
	for resends := 0; ; resends++ {
		exchange, err := t.sendOnce(request, body, kind)
		if err != nil || exchange.Status != http.StatusTooManyRequests {
			return exchange, err
		}
		if err := t.pace.slowDown(time.Now().Add(-exchange.Duration), exchange.Header, time.Second); err != nil {
			return exchange, err
		}
		if !repeatable(request, kind) || resends == maxResends {
			return exchange, errRateLimited
		}
	}
}

// sendWatched sends any request again that got no answer. The first sending may have
// been carried out all the same, so a refusal of a later one proves nothing.
func (t *Transport) sendWatched(watch *outage.Watch, request *http.Request, body []byte, kind ExchangeKind) (*Exchange, error) {
	ctx := request.Context()
	endpoint := outage.Endpoint(request.URL)
	var failure *outage.Error
	for resends := 0; ; resends++ {
		exchange, err := t.sendOnce(request, body, kind)
		if exchange == nil || ctx.Err() != nil {
			return exchange, err
		}
		trouble := troubleIn(exchange, err)
		if trouble == outage.None || trouble == outage.RateLimit && watch.IsAnswer != nil && watch.IsAnswer(endpoint, exchange.Body) {
			if err == nil {
				t.pace.took()
				watch.Answered(endpoint)
			}
			if failure == nil || err != nil || repeatable(request, kind) || carriedOut(exchange) || !watch.Failed(failure) {
				return exchange, err
			}
			return exchange, failure
		}
		failure = &outage.Error{Kind: trouble, Endpoint: endpoint, Cause: causeOf(trouble, request, exchange, err)}
		pause, limit := watch.Pause<<(2*resends), maxResends
		switch trouble {
		case outage.RateLimit:
			pause, limit = 0, maxPatientResends
			if tooLong := t.pace.slowDown(time.Now().Add(-exchange.Duration), exchange.Header, 4*watch.Pause<<resends); tooLong != nil {
				failure.Cause, limit = tooLong, 0
			}
		case outage.Gateway:
			pause = min(max(pause, retryAfter(exchange.Header, 0)), pause*8)
		case outage.Timeout:
			limit = 0
		}
		if t.probing && trouble == outage.Drop {
			pause = 0
		}
		if resends >= limit || watch.Log.IsDown(endpoint) && !watch.Judges(endpoint) {
			return t.giveUp(watch, request, failure, exchange, err)
		}
		exchange.Note = strings.TrimSpace(exchange.Note + " (Not an answer, so the request was sent again.)")
		watch.Resending(trouble)
		if err := waitUnderWatch(ctx, pause); err != nil {
			return exchange, err
		}
	}
}

func (t *Transport) giveUp(watch *outage.Watch, request *http.Request, failure *outage.Error, last *Exchange, err error) (*Exchange, error) {
	// A page may do without an asset, and a server may decline a probe by hanging up.
	tolerated := last.Kind.isAsset() && request.Method == http.MethodGet || t.probing && err != nil
	judged := (failure.Kind == outage.Gateway || failure.Kind == outage.Drop) && watch.Judges(failure.Endpoint)
	if tolerated || judged {
		return last, err
	}
	failure.Lasting = true
	watch.Failed(failure)
	return last, failure
}

func troubleIn(exchange *Exchange, err error) outage.Kind {
	var broken *net.OpError
	switch {
	case errors.Is(err, errTimeout):
		return outage.Timeout
	case errors.As(err, &broken):
		var lookup *net.DNSError
		if broken.Op == "remote error" || errors.As(err, &lookup) && lookup.IsNotFound {
			return outage.None // a TLS alert or an unknown host would only come again
		}
		return outage.Drop
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), err != nil && endsAStream(err):
		return outage.Drop
	case err != nil:
		return outage.None
	}
	switch exchange.Status {
	case http.StatusTooManyRequests:
		// Some providers send the device flow's slow_down with this status.
		if answer, _ := ParseObject(exchange.Body); answer.String("error") != "slow_down" {
			return outage.RateLimit
		}
	case http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return outage.Gateway
	}
	return outage.None
}

// endsAStream goes by the text, since net/http exports no type for these errors.
func endsAStream(err error) bool {
	text := err.Error()
	return strings.Contains(text, "stream error") || strings.Contains(text, "GOAWAY") ||
		strings.Contains(text, "server closed idle connection") || strings.Contains(text, "connection lost")
}

func causeOf(trouble outage.Kind, request *http.Request, exchange *Exchange, err error) error {
	switch trouble {
	case outage.RateLimit:
		err = errRateLimited
	case outage.Gateway:
		err = fmt.Errorf("status %d, which is no answer", exchange.Status)
	default:
		return err
	}
	return &NetworkError{Method: request.Method, URL: request.URL, Err: err}
}

// carriedOut reports a plain success. A page may be an error whatever its status.
func carriedOut(exchange *Exchange) bool {
	if exchange.Status/100 == 3 {
		return !strings.Contains(exchange.Header.Get("Location"), "error")
	}
	answer, _ := ParseObject(exchange.Body)
	return exchange.Status/100 == 2 && exchange.Kind != Navigation && !answer.Has("error")
}

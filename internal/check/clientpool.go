package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/internal/outage"
	"github.com/opvet/opvet/rpclient"
)

const (
	// maxClients is how many registered clients may be alive. It leaves a margin under
	// 40, for a check that registers two in one step.
	maxClients      = 36
	roomPatience    = 5 * time.Second
	deletionTimeout = 30 * time.Second // for all that are left at the end
	deletionsAtOnce = 4
	idsShown        = 5
)

// registration is a client that opvet has registered.
type registration struct {
	id, uri, token string
	// want is the name of the want that it can serve again, or "".
	want   string
	client rpclient.Client
	// browser is where it was last used, and so where its consent may be on record.
	browser *Browser
	// problem is why it could not be deleted.
	problem string
}

func (r *registration) deletable() bool { return r.uri != "" && r.token != "" && r.problem == "" }

// clientPool holds the registered clients that no check is using, the least recently used first.
type clientPool struct {
	mu    sync.Mutex
	idle  []*registration
	alive int // those in use and those about to be registered too
}

func (p *clientPool) count(change int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.alive += change
}

func (p *clientPool) put(r *registration, browser *Browser) {
	p.mu.Lock()
	defer p.mu.Unlock()
	r.browser = browser
	p.idle = append(p.idle, r)
}

func (p *clientPool) take(want string, browser *Browser) *registration {
	p.mu.Lock()
	defer p.mu.Unlock()
	fits := func(r *registration) bool { return r.want == want }
	return p.remove(func(r *registration) bool { return fits(r) && r.browser == browser }, fits)
}

// remove takes out the first client that meets the first condition that any meets.
func (p *clientPool) remove(conditions ...func(*registration) bool) *registration {
	for _, condition := range conditions {
		if at := slices.IndexFunc(p.idle, condition); at >= 0 {
			removed := p.idle[at]
			p.idle = slices.Delete(p.idle, at, at+1)
			return removed
		}
	}
	return nil
}

// reserve counts one more client if there is room, or if none can be made. Otherwise
// it returns an idle client to delete first, if there is one.
func (p *clientPool) reserve(anyway bool) (reserved bool, evicted *registration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.alive >= maxClients {
		if evicted = p.remove((*registration).deletable); evicted != nil || !anyway && len(p.idle) == 0 {
			return false, evicted
		}
	}
	p.alive++
	return true, nil
}

// makeRoom waits only briefly for other checks to end, since they may be waiting too.
func (e *Environment) makeRoom(ctx context.Context, limit *deadline) {
	for until := time.Now().Add(roomPatience); ; {
		reserved, evicted := e.clients.reserve(ctx.Err() != nil || time.Now().After(until))
		switch {
		case reserved:
			return
		case evicted != nil:
			e.deleteClient(ctx, evicted)
		default:
			limit.extend(roomPatience / 100)
			_ = outage.Sleep(ctx, roomPatience/100)
		}
	}
}

// deleteClient puts a client that it cannot delete back, for Close to try again.
func (e *Environment) deleteClient(ctx context.Context, r *registration) {
	if r.problem = e.deletionProblem(ctx, r); r.problem != "" {
		e.clients.put(r, nil)
		return
	}
	e.clients.count(-1)
}

func (e *Environment) deletionProblem(ctx context.Context, r *registration) string {
	if r.uri == "" || r.token == "" {
		return "the provider gave no registration access token and address for that (RFC 7592)"
	}
	request := rpclient.Request{Method: http.MethodDelete, URL: r.uri}
	reply, err := e.transport.Send(ctx, request.With(rpclient.Header("Authorization", "Bearer "+r.token)))
	var failure *outage.Error
	switch {
	case errors.As(err, &failure) && !failure.Lasting:
		return "" // refused when sent again, so the first went through
	case err != nil:
		return "the provider did not answer"
	case reply.Status/100 == 2 || reply.Status == http.StatusNotFound:
		return ""
	}
	return fmt.Sprintf("the provider answered %d", reply.Status)
}

func (e *Environment) deleteAllClients() {
	ctx, cancel := context.WithTimeout(outage.With(context.Background(), e.watch()), deletionTimeout)
	defer cancel()
	// Some databases refuse concurrent writes, so what fails is tried again alone.
	for _, atOnce := range []int{cmp.Or(e.config.Limits.Parallel, deletionsAtOnce), 1} {
		left := e.clients.idle
		e.clients.idle = nil
		var deletions errgroup.Group
		deletions.SetLimit(atOnce)
		for _, r := range left {
			deletions.Go(func() error {
				if e.deleteClient(ctx, r); strings.HasSuffix(r.problem, "not answer") {
					cancel()
				}
				return nil
			})
		}
		_ = deletions.Wait()
	}
}

// leftBehind has a sentence for each reason why clients could not be deleted.
func (p *clientPool) leftBehind() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	ids := map[string][]string{}
	for _, r := range p.idle {
		if r.problem != "" {
			ids[r.problem] = append(ids[r.problem], r.id)
		}
	}
	var notes []string
	for problem, left := range ids {
		shown := strings.Join(left[:min(len(left), idsShown)], ", ")
		if len(left) > idsShown {
			shown += ", …"
		}
		notes = append(notes, fmt.Sprintf("opvet could not remove %d of the clients that it registered, because %s. They are left at the provider, most of them named \"opvet\": %s.", len(left), problem, shown))
	}
	slices.Sort(notes)
	return notes
}

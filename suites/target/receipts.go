package target

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/rpclient"
)

const (
	deletionTimeout = 30 * time.Second // for all of a run's registrations
	deletionsAtOnce = 4
)

// Receipt is what it takes to delete a registration (RFC 7592 2.3).
type Receipt struct {
	URI   string
	Token string
}

// Receipts are a run's registrations. The zero value is ready, and safe for
// concurrent use.
type Receipts struct {
	mu     sync.Mutex
	tokens map[string]string // by URI
}

// Add keeps a receipt. A later token for a registration replaces the earlier.
func (r *Receipts) Add(receipt Receipt) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.tokens == nil {
		r.tokens = map[string]string{}
	}
	r.tokens[receipt.URI] = receipt.Token
}

// Delete removes the registrations. One that is already gone is no error.
func (r *Receipts) Delete(config *Config) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	transport, err := config.Transport()
	if err != nil {
		return err
	}
	defer transport.Close()
	ctx, cancel := context.WithTimeout(context.Background(), deletionTimeout)
	defer cancel()

	left := r.tokens
	r.tokens = nil
	// Some databases refuse concurrent writes, so what fails is tried again alone.
	for _, atOnce := range []int{cmp.Or(config.Limits.Parallel, deletionsAtOnce), 1} {
		left, err = deleteAll(ctx, transport, left, atOnce)
	}
	if err != nil {
		return fmt.Errorf("%d of the clients named \"opvet\" may be left at the provider, because deleting them failed: %w", len(left), err)
	}
	return nil
}

// deleteAll returns the registrations that it could not delete, and the first cause.
func deleteAll(ctx context.Context, transport *rpclient.Transport, tokens map[string]string, atOnce int) (map[string]string, error) {
	var mu sync.Mutex
	var deletions errgroup.Group
	deletions.SetLimit(atOnce)
	left := map[string]string{}
	for uri, token := range tokens {
		deletions.Go(func() error {
			err := deleteRegistration(ctx, transport, Receipt{uri, token})
			if err != nil {
				mu.Lock()
				defer mu.Unlock()
				left[uri] = token
			}
			return err
		})
	}
	return left, deletions.Wait()
}

func deleteRegistration(ctx context.Context, transport *rpclient.Transport, receipt Receipt) error {
	request := rpclient.Request{Method: http.MethodDelete, URL: receipt.URI}
	reply, err := transport.Send(ctx, request.With(rpclient.Header("Authorization", "Bearer "+receipt.Token)))
	if err != nil {
		return err
	}
	if gone := reply.Status == http.StatusUnauthorized || reply.Status == http.StatusNotFound; !gone && reply.Status/100 != 2 {
		return fmt.Errorf("the provider answered %d", reply.Status)
	}
	return nil
}

// Send sends a request, and passes on any receipt in the answer.
func (p *Provider) Send(ctx context.Context, request rpclient.Request) (*rpclient.Reply, error) {
	reply, err := p.Transport.Send(ctx, request)
	if err != nil {
		return nil, err
	}
	receipt := Receipt{reply.JSON.String("registration_client_uri"), reply.JSON.String("registration_access_token")}
	if p.Registered != nil && receipt.URI != "" && receipt.Token != "" {
		p.Registered(receipt)
	}
	return reply, nil
}

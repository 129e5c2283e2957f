package target

import (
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

	var deletions errgroup.Group
	deletions.SetLimit(deletionsAtOnce)
	if config.Limits.Parallel > 0 {
		deletions.SetLimit(config.Limits.Parallel)
	}
	for uri, token := range r.tokens {
		deletions.Go(func() error { return deleteRegistration(ctx, transport, Receipt{uri, token}) })
	}
	r.tokens = nil
	if err := deletions.Wait(); err != nil {
		return fmt.Errorf("clients named \"opvet\" may be left at the provider, because deleting them failed: %w", err)
	}
	return nil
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

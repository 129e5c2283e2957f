package directory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/opvet/opvet/mockop/internal/dialect"
)

// Client returns the client with an ID, or nil.
func (d *Directory) Client(id string) *Client {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.clients[id]
}

// Clients returns all clients, ordered by ID.
func (d *Directory) Clients() []*Client {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.SortedFunc(maps.Values(d.clients), func(a, b *Client) int { return cmp.Compare(a.ID, b.ID) })
}

// PutClient checks a configured client, and adds or replaces it.
func (d *Directory) PutClient(given Client, s *dialect.Settings) error {
	if err := given.validate(s); err != nil {
		return err
	}
	client, err := detach(given)
	if err != nil {
		return fmt.Errorf("client %q has a claim that is not JSON: %w", given.ID, err)
	}
	client.patterns, _ = compilePatterns(client.RedirectPatterns)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.clients[client.ID] = client
	return nil
}

// Register adds or replaces a client that the registration rules have vetted, unless there are limit clients already.
func (d *Directory) Register(client *Client, registration Registration, limit int) bool {
	client.registration = registration
	client.patterns, _ = compilePatterns(client.RedirectPatterns)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.clients[client.ID] == nil && len(d.clients) >= limit {
		return false
	}
	d.clients[client.ID] = client
	return true
}

// DeleteClient removes a client.
func (d *Directory) DeleteClient(id string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.clients, id)
}

// ConfiguredClientIDs lists, in order, at most limit clients that did not register themselves.
func (d *Directory) ConfiguredClientIDs(limit int) []string {
	d.mu.RLock()
	defer d.mu.RUnlock()
	var ids []string
	for id, client := range d.clients {
		if client.registration == (Registration{}) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids[:min(len(ids), limit)]
}

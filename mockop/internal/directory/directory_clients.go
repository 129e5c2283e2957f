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

// clientList spares each request that needs all clients the sorting of them.
type clientList struct {
	all           []*Client
	configuredIDs []string
}

func (d *Directory) list() *clientList {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.listed == nil {
		d.listed = &clientList{all: slices.SortedFunc(maps.Values(d.clients), func(a, b *Client) int { return cmp.Compare(a.ID, b.ID) })}
		for _, client := range d.listed.all {
			if client.registration == (Registration{}) {
				d.listed.configuredIDs = append(d.listed.configuredIDs, client.ID)
			}
		}
	}
	return d.listed
}

// Clients returns all clients, ordered by ID. The list must not be changed.
func (d *Directory) Clients() []*Client { return d.list().all }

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
	d.removeClient(client.ID)
	d.clients[client.ID] = client
	return nil
}

// DeleteClient removes a client.
func (d *Directory) DeleteClient(id string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.removeClient(id)
}

func (d *Directory) removeClient(id string) {
	if old := d.clients[id]; old != nil && old.size > 0 {
		d.registered.Add(-old.size)
	}
	delete(d.clients, id)
	d.listed = nil
}

// ConfiguredClientIDs lists, in order, at most limit clients that did not register themselves.
func (d *Directory) ConfiguredClientIDs(limit int) []string {
	ids := d.list().configuredIDs
	return slices.Clone(ids[:min(len(ids), limit)])
}

package directory

import (
	"errors"
	"fmt"

	"github.com/opvet/opvet/mockop/internal/memory"
)

// indexBytes covers an entry's places in the directory's maps and lists, and its switches in the store.
const indexBytes = 384

// ErrDeleted is the update of a client that is gone.
var ErrDeleted = errors.New("the client was deleted while it was being updated")

// Limit makes the users who sign up and the clients that register count against a shared budget,
// in place of the directory's own. It comes before the first of them.
func (d *Directory) Limit(budget *memory.Budget) {
	d.budget, d.registered, d.signedUp = budget, budget.Clients.Open(nil), budget.Users.Open(nil)
}

// Close gives back what Limit has counted.
func (d *Directory) Close() {
	d.registered.Close()
	d.signedUp.Close()
}

// SignUp is AddUser for a user whom anybody may add.
func (d *Directory) SignUp(user User) error {
	size := indexBytes + memory.Weigh(&user)
	if !d.signedUp.Reserve(size) {
		return fmt.Errorf("the users who have signed up fill their share of %s; or reset the provider", d.budget.Setting())
	}
	err := d.AddUser(user)
	if err != nil {
		d.signedUp.Add(-size)
	}
	return err
}

// Register adds or replaces a client that the registration rules have vetted, unless there are limit clients already.
func (d *Directory) Register(client *Client, registration Registration, limit int) error {
	return d.register(client, registration, func(old *Client) error {
		if old == nil && len(d.clients) >= limit {
			return fmt.Errorf("the provider holds its limit of %d clients; delete some, or reset it", limit)
		}
		return nil
	})
}

// UpdateRegistration replaces a registered client, unless it has been deleted meanwhile.
func (d *Directory) UpdateRegistration(client *Client, registration Registration) error {
	return d.register(client, registration, func(old *Client) error {
		if old == nil {
			return ErrDeleted
		}
		return nil
	})
}

// register asks refuse under the lock, with the client that would be replaced, or nil.
func (d *Directory) register(client *Client, registration Registration, refuse func(old *Client) error) error {
	client.registration = registration
	client.patterns, _ = compilePatterns(client.RedirectPatterns)
	client.size = indexBytes + memory.Weigh(client)
	d.mu.Lock()
	defer d.mu.Unlock()
	old, growth := d.clients[client.ID], client.size
	if err := refuse(old); err != nil {
		return err
	}
	if old != nil {
		growth -= old.size
	}
	if !d.registered.Reserve(growth) {
		return fmt.Errorf("the registered clients fill their share of %s; or delete some", d.budget.Setting())
	}
	d.clients[client.ID], d.listed = client, nil
	return nil
}

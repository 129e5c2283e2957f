// Package directory holds users, clients and organizations. Entries never change in place: a change
// replaces the entry, so readers need no lock. It imports oauth, jose, dialect and memory.
package directory

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/memory"
)

// maxUsers bounds what sign-up and anonymous logins can add.
const maxUsers = 100_000

// Entries are the starting contents. A nil list means the built-in one.
type Entries struct {
	Users         []User
	Clients       []Client
	Organizations []Organization
}

// Directory is safe for concurrent use.
type Directory struct {
	mu            sync.RWMutex
	usernames     []string // in the order added
	users         map[string]*User
	subjects      map[string]*User
	emails        map[string][]*User // in lower case; the first holder signs in with it
	clients       map[string]*Client
	organizations map[string]Organization
	// listed is made from clients on demand, and is nil after a change to them.
	listed *clientList

	budget               *memory.Budget
	registered, signedUp *memory.Account
}

// New checks the entries and reports all their problems at once. It neither checks nor copies the
// built-in ones, which would be half the work of a start: a test has vetted them, and no user holds them.
func New(entries Entries, s *dialect.Settings) (*Directory, error) {
	d := &Directory{
		users: map[string]*User{}, subjects: map[string]*User{}, emails: map[string][]*User{},
		clients: map[string]*Client{}, organizations: map[string]Organization{},
	}
	d.Limit(memory.NewBudget(memory.DefaultSize))
	entries = entries.WithBuiltIn(s)
	var problems []error
	for _, org := range entries.Organizations {
		if _, taken := d.organizations[org.ID]; taken || org.ID == "" {
			problems = append(problems, fmt.Errorf("organization %q needs an id of its own", org.ID))
		}
		problems = append(problems, validStatus(org.Status))
		d.organizations[org.ID] = org
	}
	for _, user := range entries.Users {
		if user.builtIn && d.users[user.Username] == nil {
			problems = append(problems, d.keepUser(&user))
		} else {
			problems = append(problems, d.AddUser(user))
		}
	}
	for _, client := range entries.Clients {
		if d.clients[client.ID] != nil {
			problems = append(problems, fmt.Errorf("client %q is listed twice", client.ID))
		}
		if client.builtIn {
			d.clients[client.ID] = &client
		} else {
			problems = append(problems, d.PutClient(client, s))
		}
	}
	return d, errors.Join(problems...)
}

// User returns the user with a username, or nil.
func (d *Directory) User(username string) *User {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.users[username]
}

// FindUser returns the user with a username, subject or email address, or nil.
func (d *Directory) FindUser(name string) *User {
	d.mu.RLock()
	defer d.mu.RUnlock()
	user := cmp.Or(d.users[name], d.subjects[name])
	if holders := d.emails[strings.ToLower(name)]; user == nil && len(holders) > 0 {
		return holders[0]
	}
	return user
}

// Candidates returns the users who have the subject if that is given, or else the email address, or else all.
func (d *Directory) Candidates(subject, email string) []*User {
	if subject == "" && email == "" {
		return d.Users(-1)
	}
	d.mu.RLock()
	defer d.mu.RUnlock()
	if subject == "" {
		return slices.Clone(d.emails[strings.ToLower(email)])
	}
	if user := d.subjects[subject]; user != nil {
		return []*User{user}
	}
	return nil
}

// Users returns the first users added, at most limit of them. A negative limit means all.
func (d *Directory) Users(limit int) []*User {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if limit < 0 || limit > len(d.usernames) {
		limit = len(d.usernames)
	}
	users := make([]*User, limit)
	for i := range users {
		users[i] = d.users[d.usernames[i]]
	}
	return users
}

// AddUser adds a user whose name is not taken.
func (d *Directory) AddUser(user User) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.users[user.Username] != nil {
		return fmt.Errorf("there is already a user %q", user.Username)
	}
	return d.putUser(user)
}

// PutUser adds or replaces a user.
func (d *Directory) PutUser(user User) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.putUser(user)
}

func (d *Directory) putUser(given User) error {
	if err := given.validate(); err != nil {
		return err
	}
	user, err := detach(given)
	if err != nil {
		return fmt.Errorf("user %q has a claim that is not JSON: %w", given.Username, err)
	}
	return d.keepUser(user)
}

func (d *Directory) keepUser(user *User) error {
	user.Password = cmp.Or(user.Password, "password")
	user.Subject = cmp.Or(user.Subject, "usr_"+user.Username)
	if other := d.subjects[user.Subject]; other != nil && other.Username != user.Username {
		return fmt.Errorf("users %q and %q have the same sub %q", other.Username, user.Username, user.Subject)
	}
	old := d.users[user.Username]
	if old != nil {
		delete(d.subjects, old.Subject)
	} else if len(d.users) >= maxUsers {
		return fmt.Errorf("the provider holds its limit of %d users; reset it", maxUsers)
	} else {
		d.usernames = append(d.usernames, user.Username)
	}
	d.users[user.Username], d.subjects[user.Subject] = user, user
	d.indexEmail(old, user)
	return nil
}

// indexEmail keeps a user's place among the holders of an address. old is nil for a new user.
func (d *Directory) indexEmail(old, user *User) {
	email := strings.ToLower(user.Email())
	if old != nil && old.Email() != "" {
		former := strings.ToLower(old.Email())
		i := slices.Index(d.emails[former], old)
		if former == email {
			d.emails[email][i] = user
			return
		}
		if d.emails[former] = slices.Delete(d.emails[former], i, i+1); len(d.emails[former]) == 0 {
			delete(d.emails, former)
		}
	}
	if email != "" {
		d.emails[email] = append(d.emails[email], user)
	}
}

// SetMembership changes the status of a membership, adding it with joinedAt if the user has none.
func (d *Directory) SetMembership(username, org, status string, joinedAt int64) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.users[username] == nil {
		return fmt.Errorf("there is no user %q; add the user first", username)
	}
	user := *d.users[username]
	user.Memberships = slices.Clone(user.Memberships)
	if i := slices.IndexFunc(user.Memberships, func(m Membership) bool { return m.Organization == org }); i >= 0 {
		user.Memberships[i].Status = status
	} else {
		user.Memberships = append(user.Memberships, Membership{Organization: org, Status: status, JoinedAt: joinedAt})
	}
	return d.putUser(user)
}

// Organization returns an organization. One that is not listed exists all the same, active and without a title.
func (d *Directory) Organization(id string) Organization {
	return cmp.Or(d.organizations[id], Organization{ID: id})
}

// ActiveMemberships leaves out suspended memberships and suspended organizations.
func (d *Directory) ActiveMemberships(user *User) []Membership {
	return slices.DeleteFunc(slices.Clone(user.Memberships), func(m Membership) bool {
		return m.Status == Suspended || d.Organization(m.Organization).Status == Suspended
	})
}

// IsActiveMember reports whether the user, who may be nil, is active in an active organization.
func (d *Directory) IsActiveMember(user *User, org string) bool {
	return user != nil && slices.ContainsFunc(d.ActiveMemberships(user), func(m Membership) bool { return m.Organization == org })
}

// NoSuchUser returns an error that names some users who do exist.
func (d *Directory) NoSuchUser(name string) error {
	var names []string
	for _, user := range d.Users(10) {
		names = append(names, user.Username)
	}
	return fmt.Errorf("there is no user %q; the users include %s", name, strings.Join(names, ", "))
}

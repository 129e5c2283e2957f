// Package core is what all endpoints share: one issuer's state, the request in progress, and the running of rules.
// It imports the data packages, fault and pages, and no endpoint.
package core

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/opvet/opvet/mockop/internal/clock"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/memory"
	"github.com/opvet/opvet/mockop/internal/outbound"
	"github.com/opvet/opvet/mockop/internal/store"
)

// Options describe one issuer at its start.
type Options struct {
	// Issuer is kept byte for byte. If it has no path, Settings.Paths.Issuer is appended.
	Issuer string
	// BrowserURL and BackChannelURL replace the issuer as the base of the endpoints that browsers and servers visit.
	// One without a path gets the issuer's.
	BrowserURL, BackChannelURL string
	Settings                   dialect.Settings
	Entries                    directory.Entries
	Faults                     []fault.Activation
	// AutoLogin is the user who is signed in without any page, unless login_hint names another.
	AutoLogin string
	// AnyClient accepts clients that are not registered.
	AnyClient bool
	// AllowedHosts may be called besides loopback, through Transport if that is set.
	AllowedHosts []string
	Transport    http.RoundTripper
	// Memory is shared by the issuers of a server. Nil gives this one the default for itself.
	Memory *memory.Budget
	// OnRequest hears of each request once it is answered.
	OnRequest func(LogEntry)
}

// Provider is one issuer. Its exported parts are safe for concurrent use.
type Provider struct {
	Addresses
	Clock    clock.Clock
	Keys     *jose.Ring
	Faults   fault.Set
	Log      Log
	Outbound *outbound.Client

	options   Options
	state     atomic.Pointer[state]
	autoLogin atomic.Pointer[string]
}

// state is replaced as a whole by Reset, so that a request sees the old or the new.
type state struct {
	store     *store.Store
	directory *directory.Directory
}

// New checks the options. It makes no key and starts no goroutine.
func New(options Options) (*Provider, error) {
	addresses, err := newAddresses(options)
	if err = errors.Join(err, options.Settings.Validate()); err != nil {
		return nil, err
	}
	if options.Memory == nil {
		options.Memory = memory.NewBudget(memory.DefaultSize)
	}
	p := &Provider{
		Addresses: addresses,
		Keys:      jose.NewRing(addresses.IssuerPath()),
		Outbound:  outbound.New(options.AllowedHosts, options.Transport),
		options:   options,
	}
	p.Log.account = options.Memory.Log.Open(p.Log.shed)
	if err := p.Reset(); err != nil {
		return nil, err
	}
	return p, nil
}

// Reset returns to the starting state: users, clients, faults, keys, clock and log, and no session or token.
func (p *Provider) Reset() error {
	entries, err := directory.New(p.options.Entries, &p.options.Settings)
	if err != nil {
		return err
	}
	entries.Limit(p.options.Memory)
	if old := p.state.Swap(&state{store: store.New(&p.Clock, p.options.Memory), directory: entries}); old != nil {
		old.store.Close()
		old.directory.Close()
	}
	p.Clock.Reset()
	p.Keys.Reset()
	p.Log.Clear()
	problems := []error{p.Faults.Disable(""), p.SetAutoLogin(p.options.AutoLogin)}
	for _, activation := range p.options.Faults {
		problems = append(problems, p.Faults.Enable(activation))
	}
	return errors.Join(problems...)
}

// Settings returns the settings without any fault's policy. They must not be changed.
func (p *Provider) Settings() *dialect.Settings { return &p.options.Settings }

// Directory returns the users, clients and organizations.
func (p *Provider) Directory() *directory.Directory { return p.state.Load().directory }

// Store returns the sessions, codes and tokens.
func (p *Provider) Store() *store.Store { return p.state.Load().store }

// AutoLogin returns the user who is signed in without any page, or "".
func (p *Provider) AutoLogin() string { return *p.autoLogin.Load() }

// SetAutoLogin skips the login and consent pages from now on. The empty name brings them back.
func (p *Provider) SetAutoLogin(user string) error {
	if user != "" && p.Directory().FindUser(user) == nil {
		return fmt.Errorf("auto-login: %w", p.Directory().NoSuchUser(user))
	}
	p.autoLogin.Store(&user)
	return nil
}

// PutClient adds or replaces a configured client.
func (p *Provider) PutClient(client directory.Client) error {
	return p.Directory().PutClient(client, p.Settings())
}

// SetMembership changes the status of a membership, or adds one that starts now.
func (p *Provider) SetMembership(username, org, status string) error {
	return p.Directory().SetMembership(username, org, cmp.Or(status, directory.Active), p.Clock.Now().Unix())
}

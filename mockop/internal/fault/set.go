package fault

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
)

// Activation turns a fault on.
type Activation struct {
	Name string `yaml:"name" json:"name"`
	// Times is how many requests the fault acts on. Zero means all.
	Times int `yaml:"times,omitempty" json:"times,omitempty"`
	// Client, when set, spares every other client.
	Client string `yaml:"client,omitempty" json:"client,omitempty"`
}

type active struct {
	*Fault
	client  string
	limited bool
	left    atomic.Int64
}

func (a *active) spent() bool { return a.limited && a.left.Load() <= 0 }

// Set holds the faults that are on. The zero value has none, and reading it takes no lock.
type Set struct {
	mu   sync.Mutex
	list atomic.Pointer[[]*active]
}

func (s *Set) snapshot() []*active {
	if list := s.list.Load(); list != nil {
		return *list
	}
	return nil
}

// Enable turns a fault of the catalogue on, replacing an earlier activation for the same client.
func (s *Set) Enable(activation Activation) error {
	if activation.Times < 0 {
		return errors.New("times cannot be negative: give a count, or 0 for every request")
	}
	row, err := Named(activation.Name)
	if err != nil {
		return err
	}
	s.Add(row, activation.Times, activation.Client)
	return nil
}

// Add turns on a row that need not be in the catalogue.
func (s *Set) Add(row *Fault, times int, client string) {
	added := &active{Fault: row, client: client, limited: times > 0}
	added.left.Store(int64(times))
	s.replace(func(a *active) bool { return a.Name == row.Name && a.client == client }, added)
}

// Disable turns a fault off, for every client. The empty name turns all faults off.
func (s *Set) Disable(name string) error { return s.DisableFor(name, "") }

// DisableFor is Disable for what was turned on for one client, or for any if the client is empty.
func (s *Set) DisableFor(name, client string) error {
	if name != "" {
		if _, err := Named(name); err != nil {
			return err
		}
	}
	s.replace(func(a *active) bool { return (name == "" || a.Name == name) && (client == "" || a.client == client) })
	return nil
}

func (s *Set) replace(drop func(*active) bool, added ...*active) {
	s.mu.Lock()
	defer s.mu.Unlock()
	list := slices.DeleteFunc(slices.Clone(s.snapshot()), func(a *active) bool { return drop(a) || a.spent() })
	list = append(list, added...)
	s.list.Store(&list)
}

// Active lists the faults that are on, with the times that each has left.
func (s *Set) Active() []Activation {
	list := []Activation{}
	for _, a := range s.snapshot() {
		if !a.spent() {
			list = append(list, Activation{Name: a.Name, Times: int(a.left.Load()), Client: a.client})
		}
	}
	return list
}

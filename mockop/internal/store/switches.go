package store

import (
	"sync"
	"sync/atomic"
)

// Switch is shared by all that must end together, which then takes no search. A nil switch is never off.
type Switch struct{ off atomic.Bool }

// TurnOff ends all that hold the switch.
func (s *Switch) TurnOff() {
	if s != nil {
		s.off.Store(true)
	}
}

// IsOff reports whether the holder has ended.
func (s *Switch) IsOff() bool { return s != nil && s.off.Load() }

// Switches has a switch per name. The zero value is ready for use.
type Switches struct{ byName sync.Map }

// Of returns the name's switch.
func (s *Switches) Of(name string) *Switch {
	current, _ := s.byName.LoadOrStore(name, new(Switch))
	return current.(*Switch)
}

// TurnOff ends all that hold the name's switch. Whoever asks later gets a new one.
func (s *Switches) TurnOff(name string) {
	if current, ok := s.byName.LoadAndDelete(name); ok {
		current.(*Switch).TurnOff()
	}
}

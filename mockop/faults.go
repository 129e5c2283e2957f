package mockop

import "github.com/opvet/opvet/mockop/internal/fault"

// Fault describes one way in which a provider can misbehave.
type Fault struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// Kind is defect (it breaks a standard or a provider's promise), outage, or legal (unusual but allowed).
	Kind string `json:"kind"`
	// Dialect names the dialect in which the fault shows, if it does not show in standard.
	Dialect string `json:"dialect,omitempty"`
}

// Faults lists all faults, ordered by name.
func Faults() []Fault {
	var faults []Fault
	for _, row := range fault.All() {
		faults = append(faults, Fault{Name: row.Name, Summary: row.Summary, Kind: string(row.Kind), Dialect: row.Dialect})
	}
	return faults
}

// EnableFault turns a fault on for the next times requests that it applies to, or for all if times is 0.
func (p *Provider) EnableFault(name string, times int) error {
	return p.EnableFaultFor("", name, times)
}

// EnableFaultFor is [Provider.EnableFault] for the requests of one client.
func (p *Provider) EnableFaultFor(client, name string, times int) error {
	return p.issuer.Faults.Enable(fault.Activation{Name: name, Times: times, Client: client})
}

// DisableFault turns a fault off. The empty name turns all faults off.
func (p *Provider) DisableFault(name string) error { return p.issuer.Faults.Disable(name) }

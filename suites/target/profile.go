package target

import (
	"fmt"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/rpclient"
)

// Profile is the harness's record of what one provider's documentation says
// beyond its discovery document. The checks of its promises name it.
type Profile struct {
	Name string
	// Deviations are the documented departures from the standards, as reasons by
	// check ID. A finding of such a check is known.
	Deviations map[string]string

	// unlisted returns capabilities that are documented but not in discovery.
	unlisted func(issuer string, discovery rpclient.Object) rpclient.Object
}

func profiles() []Profile {
	return []Profile{{Name: "standard"}, authpi(), authorizer(), multitenant(), authrim(), authgear()}
}

// ProfileNames lists the profiles.
func ProfileNames() []string {
	var names []string
	for _, profile := range profiles() {
		names = append(names, profile.Name)
	}
	return names
}

// FindProfile returns the named profile, and for "" the standard one.
func FindProfile(name string) (Profile, error) {
	for _, profile := range profiles() {
		if profile.Name == name || name == "" {
			return profile, nil
		}
	}
	names := ProfileNames()
	return Profile{}, fmt.Errorf("unknown profile %q (the nearest is %q); choose from %s",
		name, configfile.Nearest(name, names), strings.Join(names, ", "))
}

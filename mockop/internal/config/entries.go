package config

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/directory"
)

// fillEntries puts in the built-in entries that apply.
func (i *Issuer) fillEntries() {
	builtIn := directory.Entries{}.WithBuiltIn(&i.Settings)
	if i.Users == nil || i.KeepBuiltIns {
		i.Users = layOver(builtIn.Users, i.Users, username)
	}
	if i.Clients == nil || i.KeepBuiltIns {
		i.Clients = layOver(builtIn.Clients, i.Clients, clientID)
	}
	if i.Organizations == nil || i.KeepBuiltIns {
		i.Organizations = layOver(builtIn.Organizations, i.Organizations, organizationID)
	}
	i.KeepBuiltIns = false
}

// Add adds users and clients, each in place of any of the same name.
func (i *Issuer) Add(users []directory.User, clients []directory.Client) {
	i.Users, i.Clients = layOver(i.Users, users, username), layOver(i.Clients, clients, clientID)
}

func username(user directory.User) string              { return user.Username }
func clientID(client directory.Client) string          { return client.ID }
func organizationID(org directory.Organization) string { return org.ID }

// layOver puts the added entries first, so that the login and home pages lead with them.
func layOver[T any](base, added []T, name func(T) string) []T {
	if len(added) == 0 && base != nil {
		return base
	}
	replaced := make(map[string]bool, len(added))
	for _, entry := range added {
		replaced[name(entry)] = true
	}
	kept := slices.DeleteFunc(slices.Clone(base), func(entry T) bool { return replaced[name(entry)] })
	return append(append([]T{}, added...), kept...)
}

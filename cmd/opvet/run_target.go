package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/suites/target"
)

// targetFlags say which provider to vet. They take precedence over the file.
type targetFlags struct {
	file, issuer, user, password        string
	clientID, clientSecret, redirectURI string
	mock, profile                       string
	faults                              []string
}

func (f *targetFlags) embedded() bool { return f.file == "" && f.issuer == "" }

func (f *targetFlags) validate(flags *pflag.FlagSet) error {
	// An unset variable in a pipeline must not become a passing run of the mock.
	for _, name := range []string{"target", "issuer"} {
		variable := cli.Variable(variablePrefix, name)
		if _, set := os.LookupEnv(variable); f.embedded() && f.mock == "" && (set || flags.Changed(name)) {
			return fmt.Errorf("--%s or %s is empty; give it a value, or use --mock standard for the embedded mock", name, variable)
		}
	}
	account := f.user + f.password + f.clientID + f.clientSecret + f.redirectURI
	switch {
	case !f.embedded() && (f.mock != "" || len(f.faults) > 0):
		return errors.New("--mock and --fault are for the embedded mock; leave them out, or leave out --issuer and --target")
	case f.embedded() && account != "":
		return errors.New("a user or client was given, but no provider; add --issuer or --target")
	case f.clientSecret != "" && f.clientID == "" && f.file == "":
		return errors.New("--client-secret needs --client-id")
	}
	return nil
}

// open returns the target, what to call it if it is the mock, and how to end it.
func (f *targetFlags) open() (config *target.Config, mockName string, stop func(), err error) {
	if !f.embedded() {
		config, err = f.load()
		return config, "", func() {}, err
	}
	dialect := cmp.Or(f.mock, "standard")
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: dialect, Faults: f.faults})
	if err != nil {
		return nil, "", nil, err
	}
	mock.Config.Profile = cmp.Or(f.profile, dialect)
	mockName = dialect
	if len(f.faults) > 0 {
		mockName += " with " + strings.Join(slices.Sorted(slices.Values(f.faults)), ", ")
	}
	return mock.Config, mockName, mock.Close, nil
}

func (f *targetFlags) load() (*target.Config, error) {
	config := new(target.Config)
	if f.file != "" {
		var err error
		if config, err = target.Load(f.file); err != nil {
			return nil, err
		}
	}
	config.Issuer = cmp.Or(f.issuer, config.Issuer)
	config.Profile = cmp.Or(f.profile, config.Profile, "standard")
	if f.user+f.password != "" {
		user := promote(&config.Users, target.User{Username: f.user}, func(u target.User) bool { return f.user == "" || u.Username == f.user })
		user.Password = cmp.Or(f.password, user.Password)
	}
	if f.clientID+f.clientSecret == "" && len(config.Clients) == 0 {
		config.Registration.RedirectURI = cmp.Or(f.redirectURI, config.Registration.RedirectURI)
	} else if f.clientID+f.clientSecret+f.redirectURI != "" {
		client := promote(&config.Clients, target.Client{ID: f.clientID}, func(c target.Client) bool { return f.clientID == "" || c.ID == f.clientID })
		client.Secret, client.RedirectURI = cmp.Or(f.clientSecret, client.Secret), cmp.Or(f.redirectURI, client.RedirectURI)
		if client.RedirectURI == "" {
			return nil, errors.New("--client-id needs --redirect-uri, one that is registered for the client")
		}
	}
	return config, nil
}

// promote moves the first matching item to the front, or puts fresh there.
func promote[T any](items *[]T, fresh T, matches func(T) bool) *T {
	if at := slices.IndexFunc(*items, matches); at >= 0 {
		fresh = (*items)[at]
		*items = slices.Delete(*items, at, at+1)
	}
	*items = slices.Insert(*items, 0, fresh)
	return &(*items)[0]
}

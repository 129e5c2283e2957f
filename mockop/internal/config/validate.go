package config

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Validate reports what is wrong with the first issuer, and with how the issuers go together.
func (f *File) Validate() error {
	problems := []error{f.Issuer.Validate()}
	taken := map[string]bool{f.path(): true}
	for n, issuer := range f.Issuers {
		if issuer.URL == "" || taken[issuer.path()] {
			err := errors.New("each further issuer needs a path of its own, such as issuer: /tenant-b")
			problems = append(problems, configfile.At(err, "issuers", strconv.Itoa(n), "issuer"))
		}
		taken[issuer.path()] = true
	}
	return errors.Join(problems...)
}

// Validate reports each problem at its line. The provider checks the same again, for values that come from no file.
func (i *Issuer) Validate() error {
	problems := []error{
		configfile.At(checkBase("browser_url", i.BrowserURL), "browser_url"),
		configfile.At(checkBase("back_channel_url", i.BackChannelURL), "back_channel_url"),
		locateSettings(i.Settings.Validate()),
		i.validateEntries(),
	}
	if !isPath(i.URL) {
		problems = append(problems, configfile.At(checkBase("issuer", i.URL), "issuer"))
	}
	for n, f := range i.Faults {
		problems = append(problems, configfile.At(new(fault.Set).Enable(f.Activation), "faults", strconv.Itoa(n)))
	}
	for n, host := range i.AllowedHosts {
		if strings.ContainsAny(host, "/*") {
			err := fmt.Errorf("allowed_hosts cannot hold %q: write a name, or a name and port, such as app:3000", host)
			problems = append(problems, configfile.At(err, "allowed_hosts", strconv.Itoa(n)))
		}
	}
	return errors.Join(problems...)
}

func checkBase(key, address string) error {
	u, err := url.Parse(address)
	if address != "" && (err != nil || !oauth.IsWeb(u) || u.Host == "" || u.User != nil || strings.ContainsAny(address, "?#")) {
		return fmt.Errorf("%s %q must be an http or https URL without query or fragment, such as http://localhost:9400", key, address)
	}
	return nil
}

// locateSettings gives each problem the line of the first setting that its message names.
func locateSettings(err error) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok { //nolint:errorlint // Only a join at the top is taken apart.
		var located []error
		for _, part := range joined.Unwrap() {
			located = append(located, locateSettings(part))
		}
		return errors.Join(located...)
	}
	if err == nil {
		return nil
	}
	setting := regexp.MustCompile(`[a-z_]+\.[a-z_]+|lifetimes`).FindString(err.Error())
	return configfile.At(err, strings.Split(setting, ".")...)
}

// lineByLine turns "client x: one\ntwo" into an error for each problem, each of which names the entry.
func lineByLine(err error) error {
	inner := errors.Unwrap(err)
	if inner == nil {
		return err
	}
	entry := strings.TrimSuffix(err.Error(), inner.Error())
	var problems []error
	for problem := range strings.SplitSeq(inner.Error(), "\n") {
		problems = append(problems, errors.New(entry+problem))
	}
	return errors.Join(problems...)
}

func (i *Issuer) validateEntries() error {
	none := directory.Entries{Users: []directory.User{}, Clients: []directory.Client{}, Organizations: i.Organizations}
	entries, err := directory.New(none, &i.Settings)
	problems := []error{configfile.At(err, "organizations")}
	for n, user := range i.Users {
		problems = append(problems, configfile.At(lineByLine(entries.AddUser(user)), "users", strconv.Itoa(n)))
	}
	if i.Users == nil || i.KeepBuiltIns {
		for _, user := range (directory.Entries{}).WithBuiltIn(&i.Settings).Users {
			_ = entries.AddUser(user) // a listed user of the same name takes its place
		}
	}
	if i.AutoLogin != "" && entries.FindUser(i.AutoLogin) == nil {
		problems = append(problems, configfile.At(entries.NoSuchUser(i.AutoLogin), "auto_login"))
	}
	for n, client := range i.Clients {
		if entries.Client(client.ID) != nil {
			err = fmt.Errorf("client %q is listed twice", client.ID)
		} else {
			err = entries.PutClient(client, &i.Settings)
		}
		problems = append(problems, configfile.At(lineByLine(err), "clients", strconv.Itoa(n)))
	}
	return errors.Join(problems...)
}

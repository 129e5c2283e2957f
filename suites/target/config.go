package target

import (
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"time"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/rpclient"
)

const format = 1

// Config is the content of a target file.
type Config struct {
	Format  int      `yaml:"format"`
	Issuer  string   `yaml:"issuer"`
	Profile string   `yaml:"profile"`
	Users   []User   `yaml:"users"`
	Clients []Client `yaml:"clients"`

	Registration Registration `yaml:"registration"`
	// Metadata adds to or replaces members of the discovery document, for the
	// purpose of choosing and running checks. Null removes one.
	Metadata map[string]any `yaml:"metadata"`
	// Scopes and Parameters are added to every authorization request.
	Scopes     []string          `yaml:"scopes"`
	Parameters map[string]string `yaml:"authorization_parameters"`

	Network   Network   `yaml:"network"`
	Limits    Limits    `yaml:"limits"`
	Lifetimes Lifetimes `yaml:"lifetimes"`
	Login     Login     `yaml:"login"`
	Hooks     Hooks     `yaml:"hooks"`

	// StepUpACR is the acr value that demands a second factor.
	StepUpACR string `yaml:"step_up_acr"`
	// OtherIssuer is a second issuer on the same server, which must share nothing.
	OtherIssuer   string         `yaml:"other_issuer"`
	TrustedIssuer *TrustedIssuer `yaml:"trusted_issuer"`
}

// Registration says how to register clients dynamically.
type Registration struct {
	Disabled bool `yaml:"disabled"`
	// Token is the initial access token.
	Token       string `yaml:"token"`
	RedirectURI string `yaml:"redirect_uri"`
	// Metadata is added to every registration.
	Metadata map[string]any `yaml:"metadata"`
}

// Network says how the harness and the provider reach each other.
type Network struct {
	CAFile string `yaml:"ca_file"`
	// Headers go to the issuer's host and to HeaderHosts.
	Headers     map[string]string `yaml:"headers"`
	HeaderHosts []string          `yaml:"header_hosts"`
	Listen      string            `yaml:"listen"`
	PublicURL   string            `yaml:"public_url"`
}

// Limits bound the time and load of a run. Zero means the default.
type Limits struct {
	RequestTimeout    time.Duration `yaml:"request_timeout"`
	CheckTimeout      time.Duration `yaml:"check_timeout"`
	RequestsPerSecond float64       `yaml:"requests_per_second"`
	Parallel          int           `yaml:"parallel"`
	LoginsPerMinute   int           `yaml:"logins_per_minute"`
}

// Lifetimes say how long the provider is set to honour what it issues. Zero means
// that the target does not say.
type Lifetimes struct {
	Code         time.Duration `yaml:"code"`
	AccessToken  time.Duration `yaml:"access_token"`
	RefreshToken time.Duration `yaml:"refresh_token"`
	DeviceCode   time.Duration `yaml:"device_code"`
}

// TrustedIssuer is a party whose assertions the JWT bearer grant accepts.
type TrustedIssuer struct {
	Issuer    string `yaml:"issuer"`
	Subject   string `yaml:"subject"`
	KeySource `yaml:",inline"`
}

// Load reads a target file. Paths in it count from the file's folder. The result
// may lack what flags will add, so Complete is a separate step.
func Load(path string) (*Config, error) {
	var c Config
	if err := configfile.Load(path, &c); err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	files := []*string{&c.Network.CAFile}
	for i := range c.Clients {
		files = append(files, &c.Clients[i].PrivateKeyFile)
	}
	if c.TrustedIssuer != nil {
		files = append(files, &c.TrustedIssuer.PrivateKeyFile)
	}
	for _, file := range files {
		if *file != "" && !filepath.IsAbs(*file) {
			*file = filepath.Join(folder, *file)
		}
	}
	return &c, nil
}

// Secrets lists the values that no output may show.
func (c *Config) Secrets() []string {
	secrets := []string{c.Registration.Token}
	for _, user := range c.Users {
		secrets = append(secrets, user.secrets()...)
	}
	for _, client := range c.Clients {
		secrets = append(secrets, client.Secret, client.PrivateKey)
	}
	if c.TrustedIssuer != nil {
		secrets = append(secrets, c.TrustedIssuer.PrivateKey)
	}
	for _, value := range c.Network.Headers {
		secrets = append(secrets, value)
	}
	for _, hook := range c.Hooks.all() {
		secrets = append(secrets, hook.secrets()...)
	}
	return secrets
}

// Complete reports what a run still lacks, and anything that is wrong.
func (c *Config) Complete() error {
	problems := []error{c.Validate()}
	if c.Issuer == "" {
		problems = append(problems, errors.New("no issuer: give --issuer, or issuer in the target file"))
	}
	if len(c.Users) == 0 {
		problems = append(problems, errors.New("no user to sign in with: give --user and --password, or users in the target file"))
	}
	for _, user := range c.Users {
		problems = append(problems, user.Validate())
	}
	for _, client := range c.Clients {
		_, err := client.resolve(rpclient.SecretBasic)
		problems = append(problems, client.Validate(), err)
	}
	if c.TrustedIssuer != nil {
		_, err := c.TrustedIssuer.Key()
		problems = append(problems, err)
	}
	_, err := c.Transport()
	return errors.Join(append(problems, err)...)
}

// Validate reports what is wrong among the top-level settings that are given.
func (c *Config) Validate() error {
	problems := []error{webAddress("issuer", c.Issuer), webAddress("other_issuer", c.OtherIssuer)}
	if c.Format > format {
		problems = append(problems, fmt.Errorf("format %d is newer than this opvet reads (%d); upgrade opvet", c.Format, format))
	}
	_, err := FindProfile(c.Profile)
	problems = append(problems, err)
	// Some providers take one client ID both with its secret and as a public client.
	type identity struct {
		id     string
		public bool
	}
	seen := map[identity]bool{}
	for _, client := range c.Clients {
		listed := identity{client.ID, client.isPublic()}
		if seen[listed] {
			problems = append(problems, fmt.Errorf("client %q is listed twice; remove one", client.ID))
		}
		seen[listed] = true
	}
	return errors.Join(problems...)
}

func webAddress(name, address string) error {
	parsed, err := url.Parse(address)
	if address != "" && (err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https") {
		return fmt.Errorf("%s %q is not a web address; write it like https://op.example.com", name, address)
	}
	return nil
}

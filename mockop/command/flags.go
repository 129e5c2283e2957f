package command

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/memory"
	"github.com/opvet/opvet/mockop/internal/standalone"
)

const defaultAddress = "localhost:9400"

func addAddressFlags(command *cobra.Command, address *standalone.Address, usage string) {
	flags := command.Flags()
	flags.StringVar(&address.HostPort, "addr", defaultAddress, "`HOST:PORT`, "+usage)
	flags.BoolVar(&address.On, "tls", false, "use HTTPS, with a certificate from mockop's own authority")
	flags.StringVar(&address.CertFile, "tls-cert", "", "use HTTPS, with your certificate in this PEM `FILE`")
	addAuthorityFlag(command, &address.TLS)
}

func addAuthorityFlag(command *cobra.Command, tls *standalone.TLS) {
	command.Flags().StringVar(&tls.Folder, "tls-dir", "", "the `FOLDER` that keeps the authority (default: mockop in your cache folder)")
}

// providerFlags are laid over the config file's first issuer.
type providerFlags struct {
	source                             config.Source
	issuer, browserURL, backChannelURL string
	autoLogin, keys, controlToken      string
	maxMemory                          string
	anyClient                          bool
	faults, allowedHosts, controlHosts []string
}

func (p *providerFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&p.source.Path, "config", "", "a config `FILE`, in YAML or JSON")
	flags.StringVar(&p.source.Dialect, "dialect", "", "the `NAME` of the provider to imitate (default standard)")
	flags.StringSliceVar(&p.faults, "fault", nil, "turn on the fault of this `NAME`; may be repeated")
	flags.StringVar(&p.issuer, "issuer", "", "the issuer `URL`, or just its path (default: the server's address)")
	flags.StringVar(&p.browserURL, "browser-url", "", "the base `URL` for browsers, if not the issuer")
	flags.StringVar(&p.backChannelURL, "back-channel-url", "", "the base `URL` for applications' own calls, if not the issuer")
	flags.StringVar(&p.autoLogin, "auto-login", "", "skip the pages and sign in this `USER`, or the one in login_hint")
	flags.BoolVar(&p.anyClient, "any-client", false, "accept unknown clients, with any secret and redirect URI")
	flags.StringVar(&p.keys, "keys", "", "keep the signing keys in this `FILE` across restarts")
	flags.StringSliceVar(&p.allowedHosts, "allowed-host", nil, "a `HOST` that mockop may call besides loopback; may be repeated")
	flags.StringVar(&p.controlToken, "control-token", "", "the `TOKEN` that the control API needs (default: a random one beyond loopback)")
	flags.StringSliceVar(&p.controlHosts, "control-host", nil, "a further `HOST` name for the control API; may be repeated")
	flags.StringVar(&p.maxMemory, "max-memory", "", "the `SIZE` of what requests may make mockop keep (default "+memory.DefaultSize.String()+")")
	cli.Complete(command, "dialect", mockop.Dialects()...)
	cobra.CheckErr(command.RegisterFlagCompletionFunc("fault", completeFaults))
}

func (p *providerFlags) load(command *cobra.Command) (*config.File, error) {
	file, err := config.Load(p.source)
	if err != nil {
		return nil, err
	}
	file.URL = cmp.Or(p.issuer, file.URL)
	file.BrowserURL = cmp.Or(p.browserURL, file.BrowserURL)
	file.BackChannelURL = cmp.Or(p.backChannelURL, file.BackChannelURL)
	file.Keys = cmp.Or(p.keys, file.Keys)
	file.Control.Token = cmp.Or(p.controlToken, file.Control.Token)
	if p.maxMemory != "" {
		if err := file.MaxMemory.UnmarshalText([]byte(p.maxMemory)); err != nil {
			return nil, fmt.Errorf("--max-memory: %w", err)
		}
	}
	// These two can be switched off as well as on.
	if command.Flags().Changed("auto-login") {
		file.AutoLogin = p.autoLogin
	}
	if command.Flags().Changed("any-client") {
		file.AnyClient = p.anyClient
	}
	file.AddFaults(p.faults)
	file.AllowedHosts = append(file.AllowedHosts, p.allowedHosts...)
	file.Control.Hosts = append(file.Control.Hosts, p.controlHosts...)
	return file, nil
}

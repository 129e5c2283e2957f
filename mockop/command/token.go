package command

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/standalone"
)

// grant is the body of POST tokens.
type grant struct {
	User      string                     `json:"user"`
	Client    string                     `json:"client"`
	Scope     string                     `json:"scope"`
	Audience  []string                   `json:"audience"`
	Org       string                     `json:"org"`
	Claims    map[string]json.RawMessage `json:"claims"`
	ExpiresIn string                     `json:"expires_in,omitempty"`
}

type tokenFlags struct {
	server          remoteFlags
	configFile      string
	grant           grant
	claims          []string
	idToken, asJSON bool
}

func newTokenCommand() *cobra.Command {
	var t tokenFlags
	command := &cobra.Command{
		Use: "token", Args: cobra.NoArgs,
		Short: "Print a token from a running server",
		Example: `  curl -H "Authorization: Bearer $(mockop token)" http://localhost:9400/userinfo
  mockop token --user bob --claim 'roles=["admin"]' --id-token
  mockop token --client service --scope read:data
  mockop token --expires-in=-1m`,
		RunE: func(command *cobra.Command, _ []string) error { return t.run(command) },
	}
	flags := command.Flags()
	flags.StringVar(&t.grant.User, "user", "", "the user's `NAME` (default: the first user, or none with --client)")
	flags.StringVar(&t.grant.Client, "client", "", "the client's `ID` (default: dev, or else the first)")
	flags.StringVar(&t.grant.Scope, "scope", "", "`SCOPES`, separated by spaces (default: openid profile email, or the client's)")
	flags.StringArrayVar(&t.grant.Audience, "audience", nil, "an audience `URI` for the access token; may be repeated")
	flags.StringVar(&t.grant.Org, "org", "", "restrict the tokens to the organization with this `ID`")
	flags.StringArrayVar(&t.claims, "claim", nil, "a claim as `NAME=VALUE`, where the value is JSON or else text; may be repeated")
	flags.StringVar(&t.grant.ExpiresIn, "expires-in", "", "a `DURATION` such as 30m, or seconds; a negative one gives expired tokens")
	flags.BoolVar(&t.idToken, "id-token", false, "print the ID token, not the access token")
	flags.BoolVar(&t.asJSON, "json", false, "print the whole token response")
	t.server.add(command)
	flags.StringVar(&t.server.Token, "control-token", "", "the server's control `TOKEN`, if it has one")
	flags.StringVar(&t.configFile, "config", "", "the server's config `FILE`, for its control token")
	command.MarkFlagsMutuallyExclusive("id-token", "json")
	return command
}

func (t *tokenFlags) run(command *cobra.Command) error {
	file, err := config.Load(config.Source{Path: t.configFile})
	if err != nil {
		return err
	}
	server := t.server.locate(command)
	server.Token = cmp.Or(server.Token, file.Control.Token)
	if t.grant.Claims, err = parseClaims(t.claims); err != nil {
		return err
	}
	if t.grant.User == "" && (t.grant.Client == "" || t.idToken) {
		if t.grant.User, err = firstUser(command.Context(), server); err != nil {
			return err
		}
	}
	var response oauth.Object
	if err := server.Call(command.Context(), http.MethodPost, "tokens", t.grant, &response); err != nil {
		return err
	}
	if t.asJSON {
		return printJSON(command, response)
	}
	name := "access_token"
	if t.idToken {
		name = "id_token"
	}
	if response.Text(name) == "" {
		return fmt.Errorf("the response has no %s; an ID token needs a user and the scope openid", name)
	}
	_, err = fmt.Fprintln(command.OutOrStdout(), cli.Text(response.Text(name)))
	return err
}

func parseClaims(pairs []string) (map[string]json.RawMessage, error) {
	claims := map[string]json.RawMessage{}
	for _, pair := range pairs {
		name, value, ok := strings.Cut(pair, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("--claim %q must be NAME=VALUE, such as plan=pro", pair)
		}
		if claims[name] = json.RawMessage(value); !json.Valid(claims[name]) {
			claims[name], _ = json.Marshal(value) // any string is JSON
		}
	}
	return claims, nil
}

// firstUser returns "" if the server has no users.
func firstUser(ctx context.Context, server standalone.Remote) (string, error) {
	var users []struct{ Username string }
	if err := server.Call(ctx, http.MethodGet, "users", nil, &users); err != nil || len(users) == 0 {
		return "", err
	}
	return users[0].Username, nil
}

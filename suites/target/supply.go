package target

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// Want describes a client that a check needs. The first client in the target
// file that fits is used; failing that, one is registered.
type Want struct {
	// Name completes "Add … to the target file", as in "a public client". Wants
	// of one name share one client.
	Name string
	// Metadata is what the client must have: each value of an array, and any
	// other value exactly. Unless it names grant_types, the code flow is implied.
	Metadata rpclient.Object
	// Fits, if set, is a further condition.
	Fits func(rpclient.Client) bool
	// Register, if set, returns more metadata for a registration, which a client
	// from the target file need not match. A nil value leaves a default out.
	Register func(*Provider) (rpclient.Object, error)
	// Key, if set, returns the private key of a registered client. Its public
	// half is registered as jwks, unless there is a jwks_uri.
	Key func(*Provider) (*rpclient.Key, error)
	// Static marks what no standard registration can ask for, and Dynamic what a
	// client from the target file cannot stand in for.
	Static, Dynamic bool
	// Owner, if set, is the check that reports a refusal to register this client,
	// because the provider advertises or must offer what is asked for.
	Owner string
}

type supplied struct {
	client rpclient.Client
	err    error
}

// Client returns a client for want, the same one each time. The error is an
// *Unavailable if there can be none.
func (p *Provider) Client(ctx context.Context, want Want) (rpclient.Client, error) {
	if known, found := p.clients[want.Name]; found {
		return known.client, known.err
	}
	client, err := p.NewClient(ctx, want)
	if unavailable := new(Unavailable); err == nil || errors.As(err, &unavailable) {
		p.clients[want.Name] = supplied{client, err}
	}
	return client, err
}

// NewClient is Client without the memory: where it registers, it registers anew.
func (p *Provider) NewClient(ctx context.Context, want Want) (rpclient.Client, error) {
	listed, err := p.Listed(want)
	if err != nil {
		return rpclient.Client{}, err
	}
	if len(listed) > 0 {
		return listed[0], nil
	}
	if !want.Static && p.Registers() {
		return p.registerFor(ctx, want)
	}
	if want.Dynamic {
		return rpclient.Client{}, p.NoRegistration()
	}
	return rpclient.Client{}, &Unavailable{Reason: fmt.Sprintf("The target lacks %s.", want.Name), Unlock: want.unlock()}
}

// Listed returns every client in the target file that fits want.
func (p *Provider) Listed(want Want) ([]rpclient.Client, error) {
	var fitting []rpclient.Client
	for _, configured := range p.Config.Clients {
		client, err := configured.resolve(p.secretMethod)
		if err != nil {
			return nil, err
		}
		if !want.Dynamic && want.metBy(client) {
			fitting = append(fitting, client)
		}
	}
	return fitting, nil
}

// IsStatic reports whether the client is one from the target file.
func (p *Provider) IsStatic(client rpclient.Client) bool {
	for _, configured := range p.Config.Clients {
		if configured.ID == client.ID {
			return true
		}
	}
	return false
}

// SendSecretInBody makes client_secret_post the method of clients that name none.
func (p *Provider) SendSecretInBody() {
	p.secretMethod = rpclient.SecretPost
	clear(p.clients)
}

func (w Want) unlock() string {
	return fmt.Sprintf("Add %s to clients in the target file.", strings.TrimSuffix(w.Name, "."))
}

func (w Want) required() rpclient.Object {
	if w.Metadata.Has("grant_types") {
		return w.Metadata
	}
	return rpclient.Object{"grant_types": []string{"authorization_code"}, "response_types": []string{"code"}}.With(w.Metadata)
}

func (w Want) metBy(client rpclient.Client) bool {
	required := w.required()
	for name, value := range required {
		if _, array := value.([]string); !array {
			if !reflect.DeepEqual(value, client.Metadata[name]) && fmt.Sprint(value) != client.Metadata.String(name) {
				return false
			}
			continue
		}
		for _, item := range required.Strings(name) {
			if !hasWords(client.Metadata.Strings(name), item) {
				return false
			}
		}
	}
	return w.Fits == nil || w.Fits(client)
}

package target

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
)

// A registered client lives at an address that cannot exist, so nothing is ever
// sent there. It is HTTPS, as the implicit flow demands of a web client.
const (
	defaultRedirectURI   = "https://app.opvet.invalid/callback"
	defaultPostLogoutURI = "https://app.opvet.invalid/signed-out"
)

// Registers reports whether clients may be registered dynamically.
func (p *Provider) Registers() bool {
	return p.Endpoint("registration_endpoint") != "" && !p.Config.Registration.Disabled
}

// NoRegistration says why Registers is false.
func (p *Provider) NoRegistration() *Unavailable {
	if p.Endpoint("registration_endpoint") == "" {
		return &Unavailable{Reason: "The provider does not offer dynamic registration."}
	}
	return &Unavailable{Reason: "Dynamic registration is turned off.", Unlock: "Remove registration.disabled from the target file."}
}

// RegistrationRequest registers exactly this metadata.
func (p *Provider) RegistrationRequest(metadata rpclient.Object) rpclient.Request {
	request := rpclient.Request{Method: http.MethodPost, URL: p.Endpoint("registration_endpoint")}
	if token := p.Config.Registration.Token; token != "" {
		request = request.With(rpclient.Header("Authorization", "Bearer "+token))
	}
	return request.With(rpclient.JSONBody(metadata))
}

// OrdinaryMetadata describes a confidential web client that the provider should accept.
func (p *Provider) OrdinaryMetadata() rpclient.Object {
	metadata := rpclient.Object{
		"client_name":                "opvet",
		"redirect_uris":              []string{cmp.Or(p.Config.Registration.RedirectURI, defaultRedirectURI)},
		"grant_types":                []string{"authorization_code"},
		"response_types":             []string{"code"},
		"token_endpoint_auth_method": p.ordinaryAuthMethod(),
	}
	if p.Lists("grant_types_supported", "refresh_token") {
		metadata["grant_types"] = []string{"authorization_code", "refresh_token"}
	}
	if p.Endpoint("end_session_endpoint") != "" {
		metadata["post_logout_redirect_uris"] = []string{cmp.Or(p.Config.Registration.RedirectURI, defaultPostLogoutURI)}
	}
	return metadata.With(p.Config.Registration.Metadata)
}

func (p *Provider) ordinaryAuthMethod() string {
	for _, method := range []string{p.secretMethod, rpclient.SecretJWT, rpclient.PrivateKeyJWT, rpclient.NoAuth} {
		if p.Lists(authMethods, method) {
			return method
		}
	}
	return p.secretMethod
}

func (p *Provider) registerFor(ctx context.Context, want Want) (rpclient.Client, error) {
	metadata, key, err := p.metadataFor(want)
	if err != nil {
		return rpclient.Client{}, err
	}
	reply, err := p.Send(ctx, p.RegistrationRequest(metadata))
	if err != nil {
		return rpclient.Client{}, err
	}
	if !clientreg.Accepted(reply) {
		return rpclient.Client{}, p.refusal(ctx, want, metadata, reply)
	}
	client := RegisteredClient(metadata, reply.JSON)
	client.Key = key
	if !want.metBy(client) {
		// RFC 7591 3.2.1 lets a provider replace any value.
		return client, &Unavailable{Reason: fmt.Sprintf("Asked for %s, the provider %s.", want.Name, departure(want, client)), Unlock: want.orListed("")}
	}
	return client, nil
}

// departure says how a registered client differs from the one that was wanted.
func departure(want Want, client rpclient.Client) string {
	for _, name := range slices.Sorted(maps.Keys(want.Metadata)) {
		if !(Want{Metadata: rpclient.Object{"grant_types": []string{}, name: want.Metadata[name]}}).metBy(client) {
			return "registered another value of " + name
		}
	}
	for _, name := range slices.Sorted(maps.Keys(want.Metadata)) {
		if slices.Contains(client.Assumed, name) {
			return "left " + name + " out of its answer, and so is taken to ignore it"
		}
	}
	return "registered something else"
}

func (p *Provider) metadataFor(want Want) (rpclient.Object, *rpclient.Key, error) {
	metadata := p.OrdinaryMetadata().With(want.Metadata)
	if want.Metadata.Has("grant_types") && !want.Metadata.Has("response_types") &&
		!slices.Contains(want.Metadata.Strings("grant_types"), "authorization_code") {
		metadata = metadata.With(rpclient.Object{"response_types": []string{}, "redirect_uris": nil, "post_logout_redirect_uris": nil})
	}
	if want.Register != nil {
		more, err := want.Register(p)
		if err != nil {
			return nil, nil, err
		}
		metadata = metadata.With(more)
	}
	makeKey := want.Key
	if makeKey == nil && metadata.String("token_endpoint_auth_method") == rpclient.PrivateKeyJWT {
		makeKey = (*Provider).AssertionKey
	}
	if makeKey == nil {
		return metadata, nil, nil
	}
	key, err := makeKey(p)
	if err == nil && !metadata.Has("jwks_uri") {
		metadata["jwks"] = rpclient.Object{"keys": []rpclient.Object{key.Public()}}
	}
	return metadata, key, err
}

// AssertionKey makes a key for private_key_jwt, of the cheapest kind on offer.
func (p *Provider) AssertionKey() (*rpclient.Key, error) {
	for _, alg := range []string{"ES256", "RS256", "PS256", "EdDSA"} {
		if p.Lists("token_endpoint_auth_signing_alg_values_supported", alg) {
			return rpclient.NewKey(alg)
		}
	}
	return rpclient.NewKey("RS256")
}

// RegisteredClient reads a registration's answer. What it does not repeat is
// taken to be as it was asked for.
func RegisteredClient(asked, answer rpclient.Object) rpclient.Client {
	metadata := asked.With(answer)
	client := rpclient.Client{
		ID: metadata.String("client_id"), Secret: metadata.String("client_secret"), Metadata: metadata,
		AuthMethod: cmp.Or(metadata.String("token_endpoint_auth_method"), rpclient.SecretBasic),
	}
	for name := range asked {
		if !answer.Has(name) {
			client.Assumed = append(client.Assumed, name)
		}
	}
	if uris := asked.Strings("redirect_uris"); len(uris) > 0 {
		client.RedirectURI = uris[0]
	}
	return client
}

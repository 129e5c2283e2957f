package target

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
)

// refusal says what it means that a registration of metadata was not accepted. Whether
// the fault lies with what was wanted shows by registering an ordinary client next.
func (p *Provider) refusal(ctx context.Context, want Want, metadata rpclient.Object, reply *rpclient.Reply) error {
	ordinary, _, err := p.metadataFor(Want{})
	if err != nil {
		return err
	}
	cause, keyless := clientreg.CauseOf(reply), rpclient.Object{"jwks": nil}
	isOrdinary := want.Key == nil && metadata.With(keyless).JSON() == ordinary.With(keyless).JSON()
	if isOrdinary || cause == clientreg.Limit {
		return p.ordinaryRefusal(ctx, want, ordinary, reply)
	}
	control, err := p.Send(ctx, p.RegistrationRequest(ordinary))
	if err != nil {
		return err
	}
	if !clientreg.Accepted(control) {
		return p.ordinaryRefusal(ctx, want, ordinary, control)
	}
	reason := fmt.Sprintf("The provider refused to register %s (%s).", want.Name, clientreg.Summary(reply))
	switch {
	case cause != clientreg.Unexplained:
		return &Unavailable{Reason: reason, Unlock: want.orListed("Allow such a client in the provider's rules for registration."), Forbidden: true}
	case want.Owner != "" && demandedMember(metadata, reply) == "":
		return &Unavailable{Reason: reason, BlockedBy: want.Owner}
	case reply.Status/100 != 4:
		return fmt.Errorf("registering %s gave %s", want.Name, clientreg.Summary(reply))
	}
	return &Unavailable{Reason: reason, Unlock: want.orListed("")}
}

// ordinaryRefusal is refusal where not even an ordinary client can be registered.
func (p *Provider) ordinaryRefusal(ctx context.Context, want Want, ordinary rpclient.Object, reply *rpclient.Reply) error {
	said := clientreg.Summary(reply)
	reason := fmt.Sprintf("The provider does not let opvet register a client (%s).", said)
	const setRedirectURI = "Set registration.redirect_uri in the target file to an address that the provider allows."
	switch cause := clientreg.CauseOf(reply); {
	case cause == clientreg.Limit:
		return &Unavailable{
			Reason:    fmt.Sprintf("The provider's limit on registered clients is reached (%s).", said),
			Unlock:    want.orListed("Delete clients or raise the limit, or set registration.token to a token with uses left."),
			Forbidden: true,
		}
	case cause == clientreg.Credentials:
		return &Unavailable{Reason: reason, Unlock: want.orListed("Set registration.token in the target file to a valid initial access token.")}
	case cause == clientreg.Host && reply.Status != http.StatusForbidden:
		return &Unavailable{Reason: reason, Unlock: want.orListed(setRedirectURI)}
	case cause != clientreg.Unexplained:
		return &Unavailable{
			Reason: reason, Forbidden: true,
			Unlock: want.orListed("Allow the registration at the provider, or meet its rule with registration.token, registration.redirect_uri or registration.metadata in the target file."),
		}
	}
	if member := demandedMember(ordinary, reply); member != "" {
		return &Unavailable{Reason: reason, Unlock: want.orListed("Set " + member + " under registration.metadata in the target file.")}
	}
	if strings.Contains(strings.ToLower(said), "redirect") && p.Config.Registration.RedirectURI == "" {
		switch elsewhere, err := p.registersElsewhere(ctx, ordinary); {
		case err != nil:
			return err
		case elsewhere:
			return &Unavailable{Reason: reason, Unlock: want.orListed(setRedirectURI)}
		}
	}
	return &Unavailable{Reason: fmt.Sprintf("The registration endpoint takes no ordinary client (%s).", said), BlockedBy: clientreg.Owner}
}

// demandedMember returns the metadata that a refusal names although it was not sent.
func demandedMember(sent rpclient.Object, reply *rpclient.Reply) string {
	words := strings.FieldsFunc(strings.ToLower(clientreg.Words(reply)), func(r rune) bool { return r != '_' && (r < 'a' || r > 'z') })
	for _, member := range []string{
		"scope", "contacts", "client_uri", "logo_uri", "policy_uri", "tos_uri", "software_id", "software_version",
		"application_type", "subject_type", "sector_identifier_uri",
	} {
		if reply.Status == http.StatusBadRequest && !sent.Has(member) && slices.Contains(words, member) {
			return member
		}
	}
	return ""
}

// registersElsewhere reports whether the host of the redirect URI is what the provider
// objects to. It tries loopback, and the address of a client that the provider knows.
func (p *Provider) registersElsewhere(ctx context.Context, ordinary rpclient.Object) (bool, error) {
	addresses := []string{"http://127.0.0.1/callback"}
	if known := slices.IndexFunc(p.Config.Clients, func(c Client) bool { return c.RedirectURI != "" }); known >= 0 {
		addresses = append(addresses, p.Config.Clients[known].RedirectURI)
	}
	for _, address := range addresses {
		moved := ordinary.With(rpclient.Object{"redirect_uris": []string{address}, "post_logout_redirect_uris": nil})
		if reply, err := p.Send(ctx, p.RegistrationRequest(moved)); err != nil || clientreg.Accepted(reply) {
			return err == nil, err
		}
	}
	return false, nil
}

// orListed adds to a remedy that of listing the client, where a listed one would do.
func (w Want) orListed(remedy string) string {
	switch {
	case w.Dynamic:
		return remedy
	case remedy == "":
		return w.unlock()
	}
	return remedy + " Or: " + w.unlock()
}

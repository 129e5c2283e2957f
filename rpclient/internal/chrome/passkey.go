package chrome

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-rod/rod/lib/proto"
)

// ErrPasskeyUnfit reports a passkey that the browser would not use for the page.
var ErrPasskeyUnfit = errors.New("the browser could not use the passkey")

// Credential is a passkey. With a UserHandle it is discoverable.
type Credential struct {
	ID, UserHandle []byte
	// PrivateKey is in PKCS #8.
	PrivateKey []byte
	// RPID, if empty, is the one that the page asks for.
	RPID string
}

// Authenticator is a virtual one, built into the device. It is empty until Sign.
type Authenticator struct {
	tab *Tab
	id  proto.WebAuthnAuthenticatorID
}

// AddAuthenticator gives the tab an authenticator, which pages may look for before they offer a passkey.
func (t *Tab) AddAuthenticator(ctx context.Context) (*Authenticator, error) {
	if err := (proto.WebAuthnEnable{}).Call(t.caller(ctx)); err != nil {
		return nil, fmt.Errorf("turning on the browser's virtual authenticator: %w", err)
	}
	added, err := proto.WebAuthnAddVirtualAuthenticator{Options: &proto.WebAuthnVirtualAuthenticatorOptions{
		Protocol: proto.WebAuthnAuthenticatorProtocolCtap2, Transport: proto.WebAuthnAuthenticatorTransportInternal,
		HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
	}}.Call(t.caller(ctx))
	if err != nil {
		return nil, fmt.Errorf("adding a virtual authenticator: %w", err)
	}
	return &Authenticator{t, added.AuthenticatorID}, nil
}

// Remove takes the authenticator and its passkey out of the tab.
func (a *Authenticator) Remove(ctx context.Context) error {
	return proto.WebAuthnDisable{}.Call(a.tab.caller(ctx))
}

// Sign answers the page's request. The assertion's signature counter is a little above count.
func (a *Authenticator) Sign(ctx context.Context, patience time.Duration, snapshot *Snapshot, credential Credential, count int) error {
	rpID := cmp.Or(credential.RPID, snapshot.report.Passkey.RPID)
	err := proto.WebAuthnAddCredential{AuthenticatorID: a.id, Credential: &proto.WebAuthnCredential{
		CredentialID: credential.ID, PrivateKey: credential.PrivateKey, RpID: rpID, SignCount: count,
		UserHandle: credential.UserHandle, IsResidentCredential: len(credential.UserHandle) > 0,
	}}.Call(a.tab.caller(ctx))
	if err != nil && !errors.Is(movedUnlessLost(err), errMoved) {
		return err
	} else if err != nil {
		return fmt.Errorf("%w: %w", ErrPasskeyUnfit, err)
	}
	var refusal string
	if err := unlessMoved(a.tab.askIn(ctx, patience, snapshot.scope, "usePasskey", nil, &refusal)); err != nil || refusal == "" {
		return err
	}
	return fmt.Errorf("%w for the relying party %q: %.200s", ErrPasskeyUnfit, snapshot.report.Passkey.RPID, refusal)
}

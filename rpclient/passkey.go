package rpclient

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"time"

	"github.com/opvet/opvet/rpclient/internal/chrome"
)

// Passkey is a WebAuthn credential that the provider has on record for a user.
// Only the browser can use one.
type Passkey struct {
	CredentialID []byte
	Key          *Key
	// UserHandle makes the passkey discoverable: it signs in without a name typed first.
	UserHandle []byte
	// RPID, if empty, is whichever relying party the page names.
	RPID string
}

// The signature counter has to rise from one login to the next, across browsers
// and runs that share no state. So it is the time, in steps that fill 31 bits in 2042.
const (
	signCountStep  = 250 * time.Millisecond
	signCountEpoch = 1735689600 // 2025-01-01
	// signCountLead covers what the authenticator adds: a silent assertion, and the real one.
	signCountLead = 2
)

func signCountAt(now time.Time) int {
	return int(now.Sub(time.Unix(signCountEpoch, 0)) / signCountStep)
}

// usePasskey answers the request of a page. The visit has the user's turn.
func (v *browserVisit) usePasskey(snapshot *chrome.Snapshot) error {
	passkey := v.visit.User.Passkey
	if passkey.Key == nil || passkey.Key.private == nil {
		return errors.New("the passkey has no private key")
	}
	key, err := x509.MarshalPKCS8PrivateKey(passkey.Key.private)
	if err != nil {
		return fmt.Errorf("the passkey's private key: %w", err)
	}
	now := time.Now()
	v.counted = now.Add(signCountLead * signCountStep)
	credential := chrome.Credential{ID: passkey.CredentialID, UserHandle: passkey.UserHandle, PrivateKey: key, RPID: passkey.RPID}
	return v.authenticator.Sign(v.ctx, v.driver.patience, snapshot, credential, signCountAt(now))
}

// putPasskeyAway ends the visit's use of the authenticator, once the clock has passed its counter.
func (v *browserVisit) putPasskeyAway() {
	ctx, cancel := context.WithDeadline(context.WithoutCancel(v.ctx), v.counted)
	defer cancel()
	// It fails only in a tab that is lost, and the authenticator with it.
	_ = v.authenticator.Remove(context.WithoutCancel(v.ctx))
	<-ctx.Done()
}

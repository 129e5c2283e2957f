package target

import (
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// Passkey is a WebAuthn credential that the provider has on record for the user.
type Passkey struct {
	// CredentialID and UserHandle are in base64 or base64url.
	CredentialID string `yaml:"credential_id"`
	UserHandle   string `yaml:"user_handle"`
	// PrivateKey is PEM, a JWK, or PKCS #8 in base64.
	PrivateKey string `yaml:"private_key"`
	RPID       string `yaml:"rp_id"`
}

// Validate reports what is wrong with the passkey.
func (p Passkey) Validate() error {
	_, err := p.forAgent()
	return err
}

func (p Passkey) forAgent() (*rpclient.Passkey, error) {
	if strings.TrimSpace(p.CredentialID) == "" || strings.TrimSpace(p.PrivateKey) == "" {
		return nil, errors.New("a passkey needs credential_id and private_key")
	}
	id, idErr := decodeBase64("credential_id", p.CredentialID)
	handle, handleErr := decodeBase64("user_handle", p.UserHandle)
	key, keyErr := p.key()
	var rpErr error
	if strings.ContainsAny(p.RPID, ":/ ") {
		rpErr = fmt.Errorf("rp_id %q is not a host name; write it like example.com, or leave it out", p.RPID)
	}
	return &rpclient.Passkey{CredentialID: id, UserHandle: handle, Key: key, RPID: p.RPID}, errors.Join(idErr, handleErr, keyErr, rpErr)
}

func (p Passkey) key() (*rpclient.Key, error) {
	// PEM is taken apart by hand, since YAML and environment variables often fold its lines.
	text := strings.NewReplacer("-----BEGIN PRIVATE KEY-----", "", "-----END PRIVATE KEY-----", "", `\n`, "").Replace(p.PrivateKey)
	data := []byte(p.PrivateKey)
	if der, err := decodeBase64("private_key", text); err == nil && !strings.Contains(text, "-----BEGIN") {
		data = pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})
	}
	key, err := rpclient.ParseKey(data)
	if err != nil {
		return nil, errors.New("private_key holds no private key; give the key itself, in PEM, as a JWK or as PKCS #8 in base64")
	}
	return key, nil
}

func decodeBase64(name, text string) ([]byte, error) {
	text = strings.TrimRight(strings.Join(strings.Fields(text), ""), "=")
	data, err := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_").Replace(text))
	if err != nil {
		return nil, fmt.Errorf("%s is not base64 or base64url; copy it as the authenticator shows it", name)
	}
	return data, nil
}

package target

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"os/exec"
	"strings"
	"testing"
)

func TestAPasskeyIsReadInEveryUsualEncoding(t *testing.T) {
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	der, _ := x509.MarshalPKCS8PrivateKey(key)
	point, _ := key.PublicKey.Bytes()
	armoured := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
	for _, text := range []string{
		armoured, strings.ReplaceAll(armoured, "\n", " "), strings.ReplaceAll(armoured, "\n", `\n`),
		base64.StdEncoding.EncodeToString(der), base64.RawURLEncoding.EncodeToString(der),
	} {
		read, err := Passkey{CredentialID: "+/8=", UserHandle: "-_8", PrivateKey: text}.forAgent()
		if err != nil || string(read.CredentialID) != "\xfb\xff" || string(read.UserHandle) != "\xfb\xff" ||
			read.Key.Public().String("x") != base64.RawURLEncoding.EncodeToString(point[1:33]) {
			t.Errorf("got %+v and %v from %s", read, err, text)
		}
	}
	for want, passkey := range map[string]Passkey{
		"needs credential_id":         {PrivateKey: armoured},
		"credential_id is not base64": {CredentialID: "a:b", PrivateKey: armoured},
		"holds no private key":        {CredentialID: "AAAA", PrivateKey: "key.pem"},
		"not a host name":             {CredentialID: "AAAA", PrivateKey: armoured, RPID: "https://op.example"},
	} {
		if err := passkey.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheEmailHookGivesItsOutputAsText(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	read := func(script string) (string, error) {
		hook := &Hook{Command: []string{"sh", "-c", script, "{user}"}}
		user, err := (&Provider{Config: &Config{Hooks: Hooks{ReadEmail: hook}}}).Credentials(User{Username: "a b;$HOME"})
		if err != nil {
			t.Fatal(err)
		}
		return user.Mailbox.Read(t.Context())
	}
	if text, err := read(`echo "004711 for $0"; echo warning >&2`); text != "004711 for a b;$HOME" || err != nil {
		t.Errorf("got %q and %v", text, err)
	}
	if _, err := read(`echo 004711; echo no mailbox >&2; exit 1`); err == nil || !strings.Contains(err.Error(), "no mailbox") || strings.Contains(err.Error(), "004711") {
		t.Errorf("got %v", err)
	}
}

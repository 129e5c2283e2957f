package command_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/certs"
)

func TestOneAuthorityServesEveryStart(t *testing.T) {
	g, folder := NewWithT(t), t.TempDir()
	t.Setenv("MOCKOP_TLS_DIR", folder)
	exported, err := run(t, "ca")
	g.Expect(err).NotTo(HaveOccurred())
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(exported))

	issuer, stderr := serve(t, "--tls", "--back-channel-url", "https://mock.invalid")

	for _, name := range []string{"localhost", "127.0.0.1", "mock.invalid"} {
		connection, err := tls.Dial("tcp", strings.TrimPrefix(issuer, "https://"), &tls.Config{RootCAs: roots, ServerName: name})
		g.Expect(err).NotTo(HaveOccurred())
		connection.Close()
	}
	g.Expect(string(stderr.Contents())).To(ContainSubstring(filepath.Join(folder, "ca.pem")))
	g.Expect(os.ReadFile(filepath.Join(folder, "ca.pem"))).To(And(BeEquivalentTo(exported), Not(ContainSubstring("PRIVATE"))))
	g.Expect(claims(t, "--issuer", issuer)).To(HaveKeyWithValue("iss", issuer))
	if info, _ := os.Stat(filepath.Join(folder, "ca-key.pem")); runtime.GOOS != "windows" {
		g.Expect(info.Mode().Perm()).To(BeEquivalentTo(0o600))
	}
}

func TestDamagedAuthorityIsLeftAlone(t *testing.T) {
	g, folder := NewWithT(t), t.TempDir()
	g.Expect(os.WriteFile(filepath.Join(folder, "ca-key.pem"), []byte("damaged"), 0o600)).To(Succeed())

	g.Expect(run(t, "ca", "--tls-dir", folder)).Error().To(MatchError(ContainSubstring("was left as it is")))
	g.Expect(os.ReadFile(filepath.Join(folder, "ca-key.pem"))).To(BeEquivalentTo("damaged"))
}

func TestOwnCertificate(t *testing.T) {
	g := NewWithT(t)
	authority, err := certs.Open(t.TempDir())
	g.Expect(err).NotTo(HaveOccurred())
	pair, err := authority.Issue(nil)
	g.Expect(err).NotTo(HaveOccurred())
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	g.Expect(err).NotTo(HaveOccurred())
	certFile := save(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]})))
	keyFile := save(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))

	issuer, _ := serve(t, "--tls-cert", certFile, "--tls-key", keyFile)

	g.Expect(run(t, "health", "--issuer", issuer, "--tls-cert", certFile)).To(HavePrefix("ok https://"))
	g.Expect(run(t, "health", "--issuer", issuer, "--tls-cert", save(t, string(authority.PEM())))).Error().To(MatchError(ContainSubstring("is not the one in")))
}

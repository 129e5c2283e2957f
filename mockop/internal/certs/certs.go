// Package certs makes the certificate authority and the certificates of a mock that serves HTTPS.
// Of the mock's packages it imports safefile alone.
package certs

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop/internal/safefile"
)

// Files in an authority's folder. The key file holds the certificate too, so that the two are written as one.
const (
	CertificateFile = "ca.pem"
	keyFile         = "ca-key.pem"
)

// Authority signs server certificates.
type Authority struct{ pair tls.Certificate }

// Open returns the authority kept in a folder, which it makes first if there is none.
func Open(folder string) (*Authority, error) {
	path := filepath.Join(folder, keyFile)
	data, err := safefile.ReadOrCreate(path, os.ReadFile, newAuthority)
	if err != nil {
		return nil, fmt.Errorf("the certificate authority cannot be kept in %s; choose a folder with --tls-dir: %w", folder, err)
	}
	pair, err := tls.X509KeyPair(data, data)
	if err == nil && (!pair.Leaf.IsCA || time.Now().After(pair.Leaf.NotAfter)) {
		err = errors.New("it has expired, or is not an authority's")
	}
	if err != nil {
		return nil, fmt.Errorf("%s is unusable and was left as it is; remove it to get a new authority: %w", path, err)
	}
	authority := &Authority{pair}
	exported := filepath.Join(folder, CertificateFile)
	if old, _ := os.ReadFile(exported); bytes.Equal(old, authority.PEM()) {
		return authority, nil
	}
	return authority, safefile.Replace(exported, authority.PEM(), safefile.Public)
}

// PEM returns the certificate that clients must trust.
func (a *Authority) PEM() []byte { return encodeCertificate(a.pair.Leaf.Raw) }

func encodeCertificate(der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
}

func newAuthority() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	// Trust stores look authorities up by name, so each gets its own.
	template := newTemplate("mockop test CA "+rand.Text()[:8], 10)
	template.IsCA, template.MaxPathLenZero, template.KeyUsage = true, true, x509.KeyUsageCertSign
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return append(encodeCertificate(certificate), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...), err
}

// Issue returns a server certificate for loopback and the hosts, each a name or an IP address.
func (a *Authority) Issue(hosts []string) (tls.Certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return tls.Certificate{}, err
	}
	template := newTemplate("mockop", 1) // browsers refuse a much longer life
	template.KeyUsage, template.ExtKeyUsage = x509.KeyUsageDigitalSignature, []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}
	hosts = append([]string{"localhost", "127.0.0.1", "::1"}, hosts...)
	slices.Sort(hosts)
	for _, host := range slices.Compact(hosts) {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, a.pair.Leaf, key.Public(), a.pair.PrivateKey)
	return tls.Certificate{Certificate: [][]byte{certificate}, PrivateKey: key}, err
}

func newTemplate(name string, years int) *x509.Certificate {
	now := time.Now()
	return &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, BasicConstraintsValid: true,
		NotBefore: now.AddDate(0, 0, -1), NotAfter: now.AddDate(years, 0, 0),
	}
}

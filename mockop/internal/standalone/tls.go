package standalone

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/opvet/opvet/mockop/internal/certs"
)

// TLS says whether a server speaks HTTPS, and with which certificate.
type TLS struct {
	// On makes a certificate, signed by the authority in Folder, unless CertFile and KeyFile give one.
	On                        bool
	Folder, CertFile, KeyFile string
}

func (t TLS) secure() bool { return t.On || t.CertFile != "" || t.KeyFile != "" }

func (t TLS) folder() (string, error) {
	if t.Folder != "" {
		return t.Folder, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("choose a folder for the certificate authority with --tls-dir: %w", err)
	}
	return filepath.Join(cache, "mockop"), nil
}

// Authority returns the certificate authority, which it makes on first use, and the file that holds its certificate.
func (t TLS) Authority() (*certs.Authority, string, error) {
	folder, err := t.folder()
	if err != nil {
		return nil, "", err
	}
	authority, err := certs.Open(folder)
	return authority, filepath.Join(folder, certs.CertificateFile), err
}

// serverTLS also returns the file that clients must trust, if the certificate is not the user's own.
func (a Address) serverTLS(hosts []string) (settings *tls.Config, authorityFile string, err error) {
	var certificate tls.Certificate
	if (a.CertFile == "") != (a.KeyFile == "") {
		return nil, "", errors.New("give both --tls-cert and --tls-key, or --tls alone to have them made")
	}
	if a.CertFile != "" {
		if certificate, err = tls.LoadX509KeyPair(a.CertFile, a.KeyFile); err != nil {
			return nil, "", fmt.Errorf("%s and %s must be a certificate and its key, in PEM: %w", a.CertFile, a.KeyFile, err)
		}
	} else {
		var authority *certs.Authority
		if authority, authorityFile, err = a.Authority(); err != nil {
			return nil, "", err
		}
		certificate, err = authority.Issue(append(hosts, a.host()))
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}}, authorityFile, err
}

// clientTLS trusts the server's authority, or exactly the user's certificate.
func (t TLS) clientTLS() (*tls.Config, error) {
	folder, err := t.folder()
	if err != nil && t.CertFile == "" {
		return nil, err
	}
	trusted, err := os.ReadFile(cmp.Or(t.CertFile, filepath.Join(folder, certs.CertificateFile)))
	if err != nil {
		return nil, fmt.Errorf("give the same --tls-dir or --tls-cert as the server: %w", err)
	}
	if t.CertFile == "" {
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM(trusted)
		return &tls.Config{RootCAs: roots}, nil
	}
	// The user's certificate need not name the address that is called, so it is compared rather than verified.
	return &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(state tls.ConnectionState) error {
		for block, rest := pem.Decode(trusted); block != nil; block, rest = pem.Decode(rest) {
			if bytes.Equal(block.Bytes, state.PeerCertificates[0].Raw) {
				return nil
			}
		}
		return fmt.Errorf("the server's certificate is not the one in %s", t.CertFile)
	}}, nil
}

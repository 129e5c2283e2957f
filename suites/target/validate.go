package target

import (
	"errors"
	"fmt"
	"net"

	"golang.org/x/net/http/httpguts"
)

// Validate reports what is wrong with the network settings.
func (n Network) Validate() error {
	problems := []error{webAddress("public_url", n.PublicURL)}
	if _, _, err := net.SplitHostPort(n.Listen); n.Listen != "" && err != nil {
		problems = append(problems, fmt.Errorf("listen %q is not an address; write it like 127.0.0.1:9500", n.Listen))
	}
	if n.PublicURL != "" && n.Listen == "" {
		problems = append(problems, errors.New("public_url needs listen, the local address that it leads to"))
	}
	return errors.Join(append(problems, validHeaders(n.Headers))...)
}

func validHeaders(headers map[string]string) error {
	var problems []error
	for name, value := range headers {
		if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
			problems = append(problems, fmt.Errorf("header %q cannot be sent; remove spaces from its name and line breaks from its value", name))
		}
	}
	return errors.Join(problems...)
}

// Validate reports what is wrong with the limits.
func (l Limits) Validate() error {
	if l.RequestTimeout < 0 || l.CheckTimeout < 0 || l.RequestsPerSecond < 0 || l.Parallel < 0 || l.LoginsPerMinute < 0 {
		return errors.New("a limit cannot be negative; leave it out for the default")
	}
	return nil
}

// Validate refuses a negative lifetime.
func (l Lifetimes) Validate() error {
	if min(l.Code, l.AccessToken, l.RefreshToken, l.DeviceCode) < 0 {
		return errors.New("a lifetime cannot be negative; write it like 60s, or leave it out")
	}
	return nil
}

// Validate reports what the trusted issuer lacks.
func (t TrustedIssuer) Validate() error {
	if t.Issuer == "" || t.Subject == "" || !t.hasKey() {
		return errors.New("a trusted issuer needs issuer, subject, and private_key or private_key_file")
	}
	return nil
}

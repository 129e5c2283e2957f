package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

func tlsChecks() []Check {
	return []Check{{
		ID: "tls.endpoints-use-https", Title: "The issuer and every endpoint use HTTPS",
		Rule: Must(Discovery, "3"), Needs: Needs(tlsExpected),
		Sends:    discoveryRequest,
		Requires: "The issuer and each endpoint start with https.",
		Why:      "Passwords, codes, tokens and keys can be read or replaced on a plain connection.",
		Mend:     "Serve the provider over TLS. Behind a proxy that ends TLS, set the public base URL or trust its forwarded scheme.",
		Run: func(op *Session) {
			secure := Where("an https address", tlsIsHTTPS)
			document := op.FetchDiscovery()
			That(document, "the issuer", op.Issuer(), secure)
			for _, name := range discoveryEndpoints {
				address := document.JSON.String(name)
				if !discoveryIsWebAddress(address) {
					address = op.Provider.Endpoint(name)
				}
				if address != "" {
					That(document, name, address, secure)
				}
			}
		},
	}}
}

// tlsExpected spares a provider under development, whose traffic never leaves the machine.
var tlsExpected = Need{Test: func(op *Session) *Lack {
	if !tlsIsHTTPS(op.Issuer()) && target.IsLoopback(op.Issuer()) {
		return NotConfigured("The provider is reached by plain HTTP on loopback.", "Run against its https address.")
	}
	return nil
}}

func tlsIsHTTPS(address string) bool { return strings.HasPrefix(strings.ToLower(address), "https://") }

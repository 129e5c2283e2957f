package target

import (
	"slices"
	"strings"
)

const authMethods = "token_endpoint_auth_methods_supported"

// metadataDefaults are what an absent member means, from OpenID Connect
// Discovery 3. The code flow is assumed, or nothing could be checked.
var metadataDefaults = map[string][]string{
	"response_types_supported": {"code"},
	"response_modes_supported": {"query", "fragment"},
	"grant_types_supported":    {"authorization_code", "implicit"},
	authMethods:                {"client_secret_basic"},
}

// Endpoint returns the web address in a metadata member, or "".
func (p *Provider) Endpoint(member string) string {
	address := p.Metadata.String(member)
	if webAddress(member, address) != nil {
		return ""
	}
	return address
}

// Offered returns the values of an array in the metadata, or its default.
func (p *Provider) Offered(member string) []string {
	if _, lone := p.Metadata[member].(string); lone {
		return strings.Fields(strings.ReplaceAll(p.Metadata.String(member), ",", " "))
	}
	if values := p.Metadata.Strings(member); len(values) > 0 {
		return values
	}
	return metadataDefaults[member]
}

// Lists reports whether an array in the metadata, or its default, has the value.
func (p *Provider) Lists(member, value string) bool {
	return hasWords(p.Offered(member), value)
}

// hasWords ignores the order of words in a value, which a response type may vary.
func hasWords(values []string, wanted string) bool {
	sorted := func(text string) []string { return slices.Sorted(slices.Values(strings.Fields(text))) }
	return slices.ContainsFunc(values, func(value string) bool { return slices.Equal(sorted(value), sorted(wanted)) })
}

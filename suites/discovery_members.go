package suites

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// The members of provider metadata, by type. Members of other extensions are not judged.
var (
	discoveryEndpoints = []string{
		"authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri", "registration_endpoint",
		"revocation_endpoint", "introspection_endpoint", "device_authorization_endpoint",
		"end_session_endpoint", "check_session_iframe",
	}
	discoveryTexts   = []string{"issuer", "service_documentation", "op_policy_uri", "op_tos_uri", "signed_metadata"}
	discoveryLocales = []string{"claims_locales_supported", "ui_locales_supported"}
	discoveryFlags   = []string{
		"claims_parameter_supported", "request_parameter_supported", "request_uri_parameter_supported",
		"require_request_uri_registration", "authorization_response_iss_parameter_supported",
		"backchannel_logout_supported", "backchannel_logout_session_supported",
		"frontchannel_logout_supported", "frontchannel_logout_session_supported",
	}
	discoveryLists = []string{
		"scopes_supported", "response_types_supported", "response_modes_supported", "grant_types_supported",
		"acr_values_supported", "subject_types_supported", "display_values_supported", "claim_types_supported",
		"claims_supported", "code_challenge_methods_supported",
		"id_token_signing_alg_values_supported", "id_token_encryption_alg_values_supported", "id_token_encryption_enc_values_supported",
		"userinfo_signing_alg_values_supported", "userinfo_encryption_alg_values_supported", "userinfo_encryption_enc_values_supported",
		"request_object_signing_alg_values_supported", "request_object_encryption_alg_values_supported",
		"request_object_encryption_enc_values_supported",
		"token_endpoint_auth_methods_supported", "token_endpoint_auth_signing_alg_values_supported",
		"revocation_endpoint_auth_methods_supported", "revocation_endpoint_auth_signing_alg_values_supported",
		"introspection_endpoint_auth_methods_supported", "introspection_endpoint_auth_signing_alg_values_supported",
	}
	// discoveryAuthenticated are the endpoints whose client authentication is described.
	discoveryAuthenticated = []string{"token_endpoint", "revocation_endpoint", "introspection_endpoint"}
)

var discoveryLanguageTag = regexp.MustCompile(`^[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*$`)

// discoveryPublished needs a document, for which the target file's metadata can stand in elsewhere.
var discoveryPublished = Need{Test: func(op *Session) *Lack {
	return Remember(op, "discovery is published", func() *Lack {
		if !discoveryIsMetadata(op.FetchDiscovery()) {
			return NotOffered("The provider publishes no discovery document.")
		}
		return nil
	})
}}

func discoveryIsMetadata(reply *Reply) bool {
	return slices.ContainsFunc([]string{"issuer", "authorization_endpoint", "token_endpoint"}, reply.JSON.Has)
}

// discoveryHas needs a member of the document itself, whatever the target file adds.
func discoveryHas(member string) Need {
	return Need{Test: func(op *Session) *Lack {
		if !Remember(op, "discovery document", func() Object { return op.FetchDiscovery().JSON }).Has(member) {
			return NotOffered("Discovery has no %s.", member)
		}
		return nil
	}}
}

// discoveryTypeMismatches judges the type of each known member that is there.
func discoveryTypeMismatches(document Object) []Mismatch {
	var mismatches []Mismatch
	judge := func(names []string, condition Condition) {
		for _, name := range names {
			if document.Has(name) {
				mismatches = append(mismatches, condition.Compare("member "+name, document[name])...)
			}
		}
	}
	judge(slices.Concat(discoveryTexts, discoveryEndpoints), AString)
	judge(discoveryFlags, ABoolean)
	judge(discoveryLists, AnArrayOfString)
	judge(discoveryLocales, Where("an array of language tags such as en-GB", func(tags []any) bool {
		return !slices.ContainsFunc(tags, func(tag any) bool { return !Matching("", discoveryLanguageTag).Holds(tag) })
	}))
	return mismatches
}

func discoveryEmptyArrays(document Object) []Mismatch {
	var mismatches []Mismatch
	for _, name := range slices.Sorted(maps.Keys(document)) {
		items, isArray := document[name].([]any)
		mismatches = append(mismatches, Unless(!isArray || len(items) > 0, "member "+name, "absent, or at least one value", "[]")...)
	}
	return mismatches
}

// discoveryListing is met by a list with any of the values. A string in place of
// the array is read word by word, since its type is another check's finding.
func discoveryListing(values ...string) Condition {
	return Where("a list with "+strings.Join(values, " or "), func(member any) bool {
		listed := strings.Join(Object{"": member}.Strings(""), " ")
		return slices.ContainsFunc(strings.Fields(strings.ReplaceAll(listed, ",", " ")), func(word string) bool {
			return slices.Contains(values, word)
		})
	})
}

func discoveryIsWebAddress(address string) bool {
	parsed, err := url.Parse(address)
	return err == nil && parsed.Host != "" && (parsed.Scheme == "https" || parsed.Scheme == "http")
}

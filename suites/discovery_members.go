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
	discoveryRequired = []string{
		"issuer", "authorization_endpoint", "token_endpoint", "jwks_uri",
		"response_types_supported", "subject_types_supported", "id_token_signing_alg_values_supported",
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
var discoveryPublished = Probe("discovery is published", func(op *Session) *Lack {
	return discoveryReadable(op.FetchDiscovery(), "discovery document", "discovery.served-as-json")
})

// discoveryReadable tells a document that is not there from one that is broken, which owner reports.
func discoveryReadable(reply *Reply, what, owner string) *Lack {
	switch {
	case slices.ContainsFunc([]string{"issuer", "authorization_endpoint", "token_endpoint"}, reply.JSON.Has):
		return nil
	case reply.JSON == nil && strings.Contains(string(reply.Body), `"token_endpoint"`):
		return BlockedBy(owner, "The %s is not a JSON object.", what)
	case reply.Redirect() != nil:
		return NotOffered("The provider publishes no %s: its address redirects to %s.", what, Origin(reply.Redirect().String()))
	}
	return NotOffered("The provider publishes no %s: its address gives %s.", what, reply)
}

// discoveryAttempted is need for the check that reports a broken document.
func discoveryAttempted(need Need) Need {
	return Need{Test: func(op *Session) *Lack {
		if lack := need.Test(op); lack != nil && lack.BlockedBy == "" {
			return lack
		}
		return nil
	}}
}

// discoveryHas needs a member of the document itself, whatever the target file adds.
func discoveryHas(member string) Need {
	return AllOf(discoveryPublished, Need{Test: func(op *Session) *Lack {
		switch {
		case Remember(op, "discovery document", func() Object { return op.FetchDiscovery().JSON }).Has(member):
			return nil
		case slices.Contains(discoveryRequired, member):
			return BlockedBy("discovery.required-members", "Discovery has no %s.", member)
		}
		return NotOffered("Discovery has no %s.", member)
	}})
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

// discoveryDefinedValues are the words that the standards define for these lists, but for scopes,
// claims and ACR values, which a provider may name as it likes.
var discoveryDefinedValues = slices.Concat(idTokenAlgorithms, strings.Fields(`none code token id_token query fragment form_post
	authorization_code implicit refresh_token client_credentials password public pairwise page popup touch wap normal aggregated
	distributed S256 plain client_secret_basic client_secret_post client_secret_jwt private_key_jwt`))

func discoveryValueMismatches(document Object) (mismatches []Mismatch) {
	for _, name := range discoveryLists {
		if !AnArrayOfString.Holds(document[name]) || name == "claims_supported" || name == "acr_values_supported" {
			continue
		}
		for _, value := range document.Strings(name) {
			words := strings.Fields(value)
			single := len(words) == 1 && (name == "scopes_supported" || !strings.Contains(value, ",")) ||
				len(words) > 1 && name == "response_types_supported" && !strings.Contains(value, ",")
			mismatches = append(mismatches, Unless(single, "an entry of "+name, "one value", Show(value))...)
			for _, defined := range discoveryDefinedValues {
				if name != "scopes_supported" && slices.ContainsFunc(words, func(word string) bool { return word != defined && strings.EqualFold(word, defined) }) {
					mismatches = append(mismatches, Unless(false, "an entry of "+name, "the spelling "+defined, Show(value))...)
				}
			}
		}
	}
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

package suites

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	registrationReturnsAll = "registration.returns-all-metadata"
	// registrationAgePause outlasts a default_max_age of 1, also on a clock that counts whole seconds.
	registrationAgePause = 2 * time.Second
)

// The members of client metadata that have a defined form, by type.
var (
	registrationAddresses = []string{
		"client_uri", "logo_uri", "tos_uri", "policy_uri", "jwks_uri", "sector_identifier_uri", "initiate_login_uri",
		"frontchannel_logout_uri", "backchannel_logout_uri",
	}
	registrationNames = []string{
		"application_type", "subject_type", "token_endpoint_auth_signing_alg",
		"id_token_signed_response_alg", "id_token_encrypted_response_alg", "id_token_encrypted_response_enc",
		"userinfo_signed_response_alg", "userinfo_encrypted_response_alg", "userinfo_encrypted_response_enc",
		"request_object_signing_alg", "request_object_encryption_alg", "request_object_encryption_enc",
	}
	registrationLists = []string{"contacts", "default_acr_values", "request_uris", "post_logout_redirect_uris"}
)

func registrationAnswerChecks() []Check {
	return []Check{{
		ID: "registration.no-empty-metadata", Title: "Metadata that was never sent does not come back as null or as an empty address",
		Rule: Must(RFC7591, "2"), Needs: Needs(DynamicRegistration),
		Sends:    "The metadata of an ordinary web client, and a read of it where that is possible.",
		Requires: "Each standard member that was not sent is absent or has its defined form: a URL, a name, an array, a number or a boolean.",
		Why:      "Libraries that validate the answer reject all of it, and the new client is lost.",
		Mend:     "Leave out a member that has no value.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			defined := registrationDefinedForms(op.Provider.OrdinaryMetadata())
			if Expect(client.reply).To(defined) && op.Has(clientConfigReads) {
				op.Case("read back", func() { Expect(client.mustRead()).To(defined) })
			}
		},
	}, {
		ID: registrationReturnsAll, Title: "The answer to a registration has all the metadata that was stored",
		Rule: Must(RFC7591, "3.2.1"), Needs: Needs(DynamicRegistration, keysAddedNoted), Waits: registrationAgePause,
		Sends: "A client with a logo, links and options for its ID tokens. If the answer leaves some out: a read, a sign-in, " +
			"and registrations with an invalid link.",
		Requires: "A member that the answer leaves out is not in the read, on a page, or at work in the sign-in. " +
			"One that is validated and then left out may have been dropped, so that only warns.",
		Why:  "The answer is how a client learns which of its values hold. What is missing there counts as ignored.",
		Mend: "Return the whole stored client.",
		Run: func(op *Session) {
			reply, signs := registrationSignsOfStorage(op, true)
			Expect(reply).To(registrationSucceed)
			for _, member := range slices.Sorted(maps.Keys(signs)) {
				rule := Must(RFC7591, "3.2.1")
				if signs[member] == registrationValidated {
					rule = Should(RFC7591, "3.2.1")
				}
				op.Under(rule, func() { That(reply, "member "+member+", which "+signs[member], Member(reply.JSON, member), Present) })
			}
		},
	}}
}

func registrationDefinedForms(sent Object) Matcher[*Reply] {
	return func(r *Reply) (mismatches []Mismatch) {
		judge := func(condition Condition, members ...string) {
			for _, member := range members {
				if !sent.Has(member) {
					mismatches = append(mismatches, HaveMember(member, Optional(condition))(r)...)
				}
			}
		}
		judge(claimsURL, registrationAddresses...)
		judge(ANonEmptyString, registrationNames...)
		judge(AnArrayOfString, registrationLists...)
		judge(AString, "software_id", "software_version")
		judge(AnObject, "jwks")
		judge(ANumber, "default_max_age")
		judge(ABoolean, "require_auth_time", "frontchannel_logout_session_required", "backchannel_logout_session_required")
		return mismatches
	}
}

const registrationValidated = "the provider validates"

// registrationUnreturned lists the members that registrationReturnsAll reports, as far as that shows without a wait.
func registrationUnreturned(op *Session) []string {
	return Remember(op, "metadata that is not returned", func() (members []string) {
		defer op.Use(op.Browser())
		_ = op.Attempt(func() { // without a sign of storage, a member counts as ignored
			_, signs := registrationSignsOfStorage(op, false)
			members = slices.Collect(maps.Keys(signs))
		})
		return members
	})
}

// registrationSignsOfStorage registers optional metadata. For each member that the answer
// leaves out and that the provider does not seem to ignore, it says what shows that.
func registrationSignsOfStorage(op *Session, mayWait bool) (*Reply, map[string]string) {
	const day = 24 * 60 * 60
	options := Object{"require_auth_time": true, "default_max_age": day, "contacts": []string{"nobody@opvet.invalid"}}
	for _, member := range registrationShownMembers {
		options[member] = registrationShownAddress(op, member)
	}
	usualAlg := idTokenOf(op.App()).Header.String("alg")
	for _, alg := range []string{"ES256", "PS256"} {
		if alg != usualAlg && !options.Has("id_token_signed_response_alg") && op.Has(idTokenAlgorithm(alg)) {
			options["id_token_signed_response_alg"] = alg
		}
	}
	client, signs := registrationAccepted(op, options), map[string]string{}
	look := func(sign string, shows func(member string) bool) {
		for member := range options {
			if !client.reply.JSON.Has(member) && signs[member] == "" && shows(member) {
				signs[member] = sign
			}
		}
	}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(options)), func(member string) bool { return !client.reply.JSON.Has(member) }) {
		return client.reply, signs
	}
	if op.Has(clientConfigReads) {
		stored := client.mustRead().JSON
		look("a read returns", func(member string) bool { return Exactly(options[member]).Holds(stored[member]) })
	}

	op.FreshBrowser()
	id := idTokenOf(client.app(""))
	look("a page shows", func(member string) bool { return registrationPagesShow(id.response, member) })
	look("the ID token follows", func(member string) bool {
		usual := func() *Token { return idTokenOf(op.AppFor(OrdinaryClient)).Token }
		switch member {
		case "id_token_signed_response_alg":
			return id.Header["alg"] == options[member] && usual().Header["alg"] != options[member]
		case "require_auth_time":
			// default_max_age brings auth_time too, so this client has none.
			return id.Claims.Has("auth_time") && !usual().Claims.Has("auth_time") &&
				idTokenOf(op.NewApp(registrationWith(member, Object{member: true}))).Claims.Has("auth_time")
		}
		return false
	})
	look("a sign-in enforces", func(member string) bool { return member == "default_max_age" && mayWait && registrationEnforcesAge(op) })
	look(registrationValidated, func(member string) bool {
		return strings.HasSuffix(member, "_uri") && registrationTry(op, Object{member: "not a URL"}).Status == http.StatusBadRequest
	})
	return client.reply, signs
}

// registrationEnforcesAge reports whether a default_max_age asks for a login that an ordinary client is spared.
func registrationEnforcesAge(op *Session) bool {
	reply := registrationSend(op, Object{"default_max_age": 1})
	if !registrationSucceed.Matches(reply) {
		return false
	}
	op.Wait(registrationAgePause)
	asksForLogin := func(app *App) bool { return app.Until(rpclient.LoginPage).Authorize().Met(rpclient.LoginPage) }
	return asksForLogin(registrationApp(op, nil, reply)) && !asksForLogin(op.AppFor(OrdinaryClient))
}

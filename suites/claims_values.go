package suites

import (
	"maps"
	"net/mail"
	"net/url"
	"regexp"
	"slices"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const claimsEverySource = "A sign-in with the standard scopes, and a request to UserInfo. The ID token and UserInfo are both read."

var (
	claimsPhone    = Matching("a number in E.164 form, such as +14255551212", regexp.MustCompile(`^\+[1-9][0-9 ().-]{4,30}(;ext=[0-9]+)?$`))
	claimsTimeZone = Matching("a name such as Europe/Paris", regexp.MustCompile(`^[A-Za-z][\w+-]*(/[\w+-]+)*$`))
	claimsLocale   = Matching("a language tag such as en-GB", regexp.MustCompile(`^[A-Za-z]{1,8}([-_][A-Za-z0-9]{1,8})*$`))
	claimsBirthday = Matching("YYYY-MM-DD or YYYY", regexp.MustCompile(`^\d{4}(-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01]))?$`))
	claimsURL      = Where("an absolute URL", func(text string) bool {
		parsed, err := url.Parse(text)
		return err == nil && parsed.IsAbs()
	})
	claimsEmail = Where("an address such as name@example.com", func(text string) bool {
		// In angle brackets nothing but a bare address parses.
		_, err := mail.ParseAddress("<" + text + ">")
		return err == nil
	})
)

func claimsValueChecks() []Check {
	return []Check{{
		ID: "claims.standard-types", Title: "Each standard claim has its defined type",
		Rule:     Must(Core, "5.1"),
		Sends:    claimsEverySource,
		Requires: "The two verified flags are booleans, updated_at is a number, address is an object of strings, and the rest are strings.",
		Why:      "Typed clients fail on the whole answer, and in others the string \"false\" counts as true.",
		Mend:     "Convert attributes to their JSON types when mapping them to claims.",
		Run:      func(op *Session) { claimsExpectEverywhere(op, claimsTypeMismatches) },
	}, {
		ID: "claims.email-syntax", Title: "The claim email holds nothing but an address",
		Rule:     Must(Core, "5.1"),
		Sends:    claimsEverySource,
		Requires: "Where email is present, it is a bare address, with no display name.",
		Why:      "Apps send mail to it, and match accounts by it.",
		Mend:     "Map the claim to the address alone, and omit it for a user who has none.",
		Run: func(op *Session) {
			claimsExpectEverywhere(op, func(claims Object) []Mismatch { return claimsText(claims, "email", claimsEmail) })
		},
	}, {
		ID: "claims.verified-phone-format", Title: "No verified phone number lacks its international form",
		Rule:     Must(Core, "5.1"),
		Sends:    claimsEverySource,
		Requires: "Where phone_number_verified is true, phone_number starts with + and the country code, and any extension is written ;ext=.",
		Why:      "Apps send codes to a verified number, and a national one is ambiguous.",
		Mend:     "Store numbers in E.164 form when they are verified.",
		Run: func(op *Session) {
			claimsExpectEverywhere(op, func(claims Object) []Mismatch {
				if !claims.Bool("phone_number_verified") {
					return nil
				}
				return claimsText(claims, "phone_number", claimsPhone)
			})
		},
	}, {
		ID: "claims.value-formats", Title: "Dates, zones, locales, links and phone numbers have their defined formats",
		Rule:     Should(Core, "5.1"),
		Sends:    claimsEverySource,
		Requires: "Where present, birthdate is YYYY-MM-DD or YYYY, updated_at counts seconds, zoneinfo and locale are standard names, links are absolute, and an unverified phone_number is in E.164 form.",
		Why:      "Apps parse these values, and show the wrong thing or nothing when they cannot.",
		Mend:     "Convert the stored values when mapping them to claims.",
		Run: func(op *Session) {
			inSeconds := idTokenSeconds("a time in seconds", time.Time{}.Unix(), op.Now().Add(idTokenLongestLife).Unix())
			claimsExpectEverywhere(op, func(claims Object) []Mismatch {
				mismatches := slices.Concat(
					claimsText(claims, "birthdate", claimsBirthday), claimsText(claims, "zoneinfo", claimsTimeZone),
					claimsText(claims, "locale", claimsLocale), claimsText(claims, "profile", claimsURL),
					claimsText(claims, "picture", claimsURL), claimsText(claims, "website", claimsURL))
				if !claims.Bool("phone_number_verified") {
					mismatches = append(mismatches, claimsText(claims, "phone_number", claimsPhone)...)
				}
				if ANumber.Holds(claims["updated_at"]) {
					mismatches = append(mismatches, inSeconds.Compare("claim updated_at", claims["updated_at"])...)
				}
				return mismatches
			})
		},
	}, {
		ID: "claims.sources-well-formed", Title: "No aggregated or distributed claim lacks its source",
		Rule:     Must(Core, "5.6.2"),
		Sends:    claimsEverySource,
		Requires: "Each entry of _claim_names points to a source that has an endpoint, or a JWT that holds the claim.",
		Why:      "Clients that resolve such claims fail on a reference that leads nowhere.",
		Mend:     "Write _claim_names and _claim_sources together.",
		Run:      func(op *Session) { claimsExpectEverywhere(op, claimsSourceMismatches) },
	}}
}

// claimsExpectEverywhere judges the user's claims in the ID token and at UserInfo.
func claimsExpectEverywhere(op *Session, judge func(Object) []Mismatch) {
	app := op.App()
	tokens := app.SignIn(claimsAllScopes(op, app))
	op.Case("in the ID token", func() { Expect(tokens.IssuedIDToken()).To(func(t *Token) []Mismatch { return judge(t.Claims) }) })
	if !op.Has(UserInfo) {
		return
	}
	op.Case("at UserInfo", func() {
		Expect(userinfoServed(op, tokens.Access)).To(func(r *Reply) []Mismatch { return judge(r.Object()) })
	})
}

// claimsHas is false for null and for an empty string, which are a finding of their own.
func claimsHas(claims Object, name string) bool { return claims[name] != nil && claims[name] != "" }

// claimsText judges a claim only if it is a string with something in it.
func claimsText(claims Object, name string, condition Condition) []Mismatch {
	if !ANonEmptyString.Holds(claims[name]) {
		return nil
	}
	return condition.Compare("claim "+name, claims[name])
}

func claimsTypeMismatches(claims Object) (mismatches []Mismatch) {
	types := map[string]Condition{"email_verified": ABoolean, "phone_number_verified": ABoolean, "updated_at": ANumber, "address": AnObject}
	for _, name := range claimsStandard() {
		expected, special := types[name]
		if !special {
			expected = AString
		}
		if claims[name] == nil {
			continue // A null stands for a missing claim, and is a finding of its own.
		}
		mismatches = append(mismatches, expected.Compare("claim "+name, claims[name])...)
	}
	address := claims.Object("address")
	for _, name := range []string{"formatted", "street_address", "locality", "region", "postal_code", "country"} {
		if claimsHas(address, name) {
			mismatches = append(mismatches, AString.Compare("claim address."+name, address[name])...)
		}
	}
	return mismatches
}

func claimsSourceMismatches(claims Object) []Mismatch {
	mismatches := Optional(AnObject).Compare("claim _claim_names", Member(claims, "_claim_names"))
	names := claims.Object("_claim_names")
	for _, name := range slices.Sorted(maps.Keys(names)) {
		source := claims.Object("_claim_sources").Object(names.String(name))
		aggregated, err := rpclient.ParseJWT(source.String("JWT"))
		leadsSomewhere := source.String("endpoint") != "" || err == nil && aggregated.Claims.Has(name)
		mismatches = append(mismatches, Unless(leadsSomewhere, "the source of claim "+name, "an endpoint, or a JWT with the claim", "neither")...)
	}
	return mismatches
}

package suites

import (
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// assertionMargin is well beyond any clock skew that a provider allows.
const assertionMargin = time.Hour

// assertionUse is one of the two uses of a JWT in RFC 7523: to authenticate a client, or as a grant.
type assertionUse struct {
	op  *Session
	key *rpclient.Key
	// claims returns those of a new, sound assertion.
	claims func() Object
	// send makes an otherwise sound token request with the assertion.
	send func(assertion string) *Reply
	// refusal is the error code for an assertion that is not valid.
	refusal string
}

func (u assertionUse) signed(changes Object) string {
	return u.op.Sign(u.key, nil, u.claims().With(changes))
}

func (u assertionUse) expectRefused(label, assertion string, otherErrors ...string) {
	u.op.Case(label, func() { Expect(u.send(assertion)).To(BeOAuthError(append([]string{u.refusal}, otherErrors...)...)) })
}

// expectRequired accepts invalid_request too: a JWT that lacks a required claim is also malformed.
func (u assertionUse) expectRequired(claim string) {
	u.expectRefused("no "+claim, u.signed(Object{claim: nil}), "invalid_request")
}

func assertionSignatureCases(u assertionUse) {
	forger := rpclient.SecretKey(u.key.Alg, Random()+Random()+Random())
	if !strings.HasPrefix(u.key.Alg, "HS") {
		forger = assertionKey(u.op, u.key.Alg, "forger")
		forger.ID = u.key.ID
		u.expectRefused("its own key in the header", u.op.Sign(forger, Object{"jwk": forger.Public()}, u.claims()), "invalid_request")
	}
	u.expectRefused("another key", u.op.Sign(forger, nil, u.claims()))
	u.expectRefused("alg none", u.op.Sign(&rpclient.Key{Alg: "none"}, nil, u.claims()), "invalid_request")
}

func assertionIssuerCases(u assertionUse) {
	u.expectRefused("another iss", u.signed(Object{"iss": "https://stranger.opvet.invalid"}), "invalid_request")
	u.expectRequired("iss")
}

func assertionAudienceCases(u assertionUse) {
	u.expectRefused("another aud", u.signed(Object{"aud": "https://elsewhere.opvet.invalid/token"}))
	u.expectRefused("a longer aud", u.signed(Object{"aud": u.claims().String("aud") + ".opvet.invalid"}))
	u.expectRefused("an array of others", u.signed(Object{"aud": []string{"https://elsewhere.opvet.invalid/token"}}))
	u.expectRequired("aud")
}

func assertionExpiryCases(u assertionUse) {
	// iat stays fresh, or a limit on age would hide that exp is never read.
	u.expectRefused("expired", u.signed(Object{"exp": u.op.Now().Add(-assertionMargin).Unix()}))
	u.expectRequired("exp")
}

func assertionNotBeforeCases(u assertionUse) {
	// exp stays near, or a limit on lifetime would hide that nbf is never read.
	u.expectRefused("nbf in an hour", u.signed(Object{"nbf": u.op.Now().Add(assertionMargin).Unix()}))
}

// assertionKey returns a copy of a named key. One RSA key serves all its algorithms, since making one is slow.
func assertionKey(op *Session, alg, name string) *rpclient.Key {
	kind := alg
	if strings.HasPrefix(alg, "RS") || strings.HasPrefix(alg, "PS") {
		kind = "RS256"
	}
	key := *op.Key(kind, name)
	key.Alg = alg
	return &key
}

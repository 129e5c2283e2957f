package features

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func authorizerTopic() topic {
	return topic{
		title: "Authorizer",
		steps: []step{
			{
				phrase: `the user has authorized the app, whose verifier has <length> characters`, declare: declareVerifierLength,
				plan: signingIn, run: authorizeWithVerifier,
			},
			{
				phrase: `the user has authorized the app, which named no redirect URI`, doc: "Set-up: the code comes to the provider's own /app.",
				plan: signingIn, run: authorizeWithoutRedirectURI,
			},
			{phrase: `the browser brings a code to "<address>"`, doc: "For a page of the provider itself.", run: expectCodeAt},
			{phrase: `the message has the type "<type>"`, doc: "The message of the response mode web_message.", run: expectMessageType},
			{phrase: `another site frames the app's sign-in and waits for the message`, declare: needing(RealBrowser), run: frameFromElsewhere},
			{phrase: `the ID token has the hash of the access token`, declare: needing(idTokenReadable), run: expectAccessTokenHash},
			{
				phrase:  `the {ID token|access token} is signed with RSA or ECDSA by a published key, or else with HMAC`,
				declare: needing(Endpoint("jwks_uri")), run: expectPublicOrHMACSignature,
			},
			{phrase: `each published key is a public key with "<names>"`, declare: needing(Endpoint("jwks_uri")), run: expectPublicKeys},
			{phrase: `the answer asks for a bearer token in the realm "<realm>"`, run: expectRealm},
			{
				phrase: `the user follows a plain logout link`, doc: "It has none of the standard parameters.", changeable: true, plan: signingOut,
				run: func(w *world) {
					w.loggedOut(w.app.LogOut("", append([]Edit{Remove("post_logout_redirect_uri", "state")}, w.edits()...)...), control{})
				},
			},
			{phrase: `the browser is given the JSON message "<message>"`, run: expectJSONMessage},
		},
	}
}

const longestVerifier = 1000

func declareVerifierLength(_ *Check, arguments []string) error {
	if len(arguments[0]) >= len(fmt.Sprint(longestVerifier)) {
		return fmt.Errorf("a verifier of %s characters is too long; stay below %d", arguments[0], longestVerifier)
	}
	return nil
}

func authorizeWithVerifier(w *world, length int) {
	verifier := "-._~"
	for len(verifier) < length {
		verifier += NewVerifier()
	}
	verifier = verifier[:length]
	response := w.app.Code(Set("code_challenge", Challenge(verifier)))
	response.Verifier = verifier
	w.authorized(response)
}

func authorizeWithoutRedirectURI(w *world) {
	response := w.app.Authorize(Remove("redirect_uri"))
	if response.Get("code") == "" {
		response.Params.Set("code", codeBroughtTo(response, w.fill("{issuer}/app")))
	}
	if response.Get("code") == "" {
		w.op.Abort("a sign-in without redirect_uri gave no code, but %s", response)
	}
	w.authorized(response)
	w.examine()
}

// codeBroughtTo goes by the addresses visited, since the page may move on by itself.
func codeBroughtTo(visit *Response, address string) string {
	for _, exchange := range visit.Exchanges {
		bare, query, _ := strings.Cut(exchange.URL, "?")
		if values, _ := url.ParseQuery(query); strings.TrimSuffix(bare, "/") == address && values.Get("code") != "" && exchange.Status < 400 {
			return values.Get("code")
		}
	}
	return ""
}

func expectCodeAt(w *world, written string) {
	visit, address := w.lastVisit(), w.fill(written)
	expected := Words("a visit to " + address + " with a code")
	actual := Words(visit.String())
	if codeBroughtTo(visit, address) != "" {
		actual = expected
	}
	That(visit, "the end of the sign-in", actual, Exactly(expected))
}

func expectMessageType(w *world, kind string) {
	visit := w.lastVisit()
	if Expect(visit).To(ArriveBy(WebMessage)) {
		data, _ := rpclient.ParseObject(visit.Message.Data)
		That(visit, "the type of the message", Member(data, "type"), Exactly(kind))
	}
}

func frameFromElsewhere(w *world) {
	app := w.app.With(Set("response_mode", WebMessage))
	// The control: without a message to the app's own page, silence would prove nothing.
	app.Code()
	// Another port is another origin but the same site, so the frame gets the same cookies as the app's.
	elsewhere, err := url.Parse(Origin(app.RedirectURI))
	w.op.Require(err)
	port := "48611"
	if elsewhere.Port() == port {
		port = "48612"
	}
	elsewhere.Host = strings.TrimSuffix(elsewhere.Host, ":"+elsewhere.Port()) + ":" + port
	w.authorized(app.WithVisit(func(v *rpclient.Visit) {
		v.User, v.Embed = nil, &rpclient.Embedding{Origin: elsewhere.String()}
	}).Authorize())
}

func expectAccessTokenHash(w *world) {
	token, access := w.jwt(idToken), []byte(w.token(accessToken).raw)
	half := func(sum []byte) string { return base64.RawURLEncoding.EncodeToString(sum[:len(sum)/2]) }
	sum256, sum384, sum512 := sha256.Sum256(access), sha512.Sum384(access), sha512.Sum512(access)
	// Authorizer documents SHA-256 for every algorithm, and the standard the algorithm's own hash.
	accepted := []string{half(sum256[:])}
	if alg := token.Header.String("alg"); strings.HasSuffix(alg, "384") {
		accepted = append(accepted, half(sum384[:]))
	} else if strings.HasSuffix(alg, "512") {
		accepted = append(accepted, half(sum512[:]))
	}
	Expect(token).To(HaveClaim("at_hash", OneOf(accepted...)))
}

func expectPublicOrHMACSignature(w *world, kind string) {
	token := w.jwt(kind)
	documented := OneOf("RS256", "RS384", "RS512", "ES256", "ES384", "ES512", "HS256", "HS384", "HS512")
	// The HMAC key is in the provider's configuration alone.
	if Expect(token).To(HaveJOSEHeader("alg", documented)) && !strings.HasPrefix(token.Header.String("alg"), "HS") {
		Expect(token).To(BeSignedFor(w.app))
	}
}

func expectPublicKeys(w *world, members string) {
	reply := w.op.FetchKeys()
	if !Expect(reply).To(BeOK(), HaveMember("keys", Where("a list", func([]any) bool { return true }))) {
		return
	}
	for i, key := range reply.JSON.Objects("keys") {
		for _, name := range items(members) {
			That(reply, fmt.Sprintf("%s of key %d", name, i+1), Member(key, name), ANonEmptyString)
		}
		// The finding names the members and keeps their values out of the report's summary.
		secret := slices.DeleteFunc([]string{"k", "d", "p", "q"}, func(name string) bool { return !key.Has(name) })
		That(reply, fmt.Sprintf("the secret members of key %d", i+1), secret, Where("none", func(names []string) bool { return len(names) == 0 }))
	}
}

func expectRealm(w *world, realm string) {
	quoted := regexp.QuoteMeta(realm)
	challenge := regexp.MustCompile(`(?i:\bBearer\b.*\brealm)\s*=\s*("` + quoted + `"|` + quoted + `\s*(,|$))`)
	Expect(w.lastReply()).To(HaveHeader("WWW-Authenticate", Matching("a Bearer challenge with the realm "+Show(realm), challenge)))
}

func expectJSONMessage(w *world, message string) {
	visit := w.lastVisit()
	var body Object
	if last := len(visit.Exchanges) - 1; last >= 0 {
		body, _ = rpclient.ParseObject(visit.Exchanges[last].Body)
	}
	That(visit, "message in the JSON answer", Member(body, "message"), Exactly(message))
}

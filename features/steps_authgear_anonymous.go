package features

import (
	"net/url"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	anonymousGrant    = "urn:authgear:params:oauth:grant-type:anonymous-request"
	challengeEndpoint = "authgear_challenge_endpoint"
	// expirySlack allows for the time that a request takes, and for a Date in whole seconds.
	expirySlack = 30 * time.Second
)

// The ways in which an anonymous request may differ from a new user's.
const (
	withSameKey         = "the same key"
	withImpostorKey     = "another key under the same ID"
	withOtherType       = "a JWT of another type"
	withUnknownAction   = "an unknown action"
	withMadeUpChallenge = "a made-up challenge"
	withLastChallenge   = "the last challenge"
)

// anonymousDevice is what the latest anonymous request used.
type anonymousDevice struct {
	key       *rpclient.Key
	challenge string
}

func anonymousTopic() topic {
	challenges := needing(Endpoint(challengeEndpoint))
	variants := strings.Join([]string{withSameKey, withImpostorKey, withOtherType, withUnknownAction, withMadeUpChallenge, withLastChallenge}, "|")
	return topic{
		title: "Authgear: anonymous users",
		steps: []step{
			{
				phrase: `the app asks for a challenge`, declare: challenges,
				run: func(w *world) { w.answered(w.askForChallenge(), control{}) },
			},
			{phrase: `the challenge is said to expire in <count> minutes`, run: expectChallengeExpiry},
			{
				phrase: `the app has signed an anonymous user in`, doc: "Set-up: the anonymous grant, with a new key and a new challenge.",
				declare: challenges, plan: signingIn,
				run: func(w *world) {
					signInAnonymously(w, "")
					w.reply.Tokens()
				},
			},
			{
				phrase: `the app signs an anonymous user in`, changeable: true, declare: challenges, plan: signingIn,
				run: func(w *world) { signInAnonymously(w, "") },
			},
			{phrase: `the app signs an anonymous user in with {` + variants + `}`, declare: challenges, plan: signingIn, run: signInAnonymously},
			{
				phrase: `an anonymous user signs in through a new browser`, doc: "By a hint URL. The user stops at any login page.",
				declare: challenges, plan: signingIn, run: signInByAnonymousHint,
			},
			{phrase: `the ID token names another user than the previous one`, run: expectOtherSubject},
		},
	}
}

func (w *world) askForChallenge() *Reply {
	reply := w.op.Post(w.op.Endpoint(challengeEndpoint), rpclient.JSONBody(Object{"purpose": "anonymous_request"}))
	stateOf[anonymousDevice](w).challenge = reply.JSON.Object("result").String("token")
	return reply
}

// expectChallengeExpiry counts from the provider's own Date, so that the two clocks need not agree.
func expectChallengeExpiry(w *world, minutes int) {
	answer := w.part("answer")
	now, err := time.Parse(time.RFC1123, w.lastReply().Header.Get("Date"))
	if err != nil {
		now = w.op.Now()
	}
	expected := now.Add(duration(minutes, "minutes"))
	answer.expect("result.expire_at", Where("about "+expected.UTC().Format(time.RFC3339), func(text string) bool {
		expires, err := time.Parse(time.RFC3339, text)
		return err == nil && expires.Sub(expected).Abs() <= expirySlack
	}))
}

// anonymousJWT signs a request. With no variant, it is the first of a new user.
func (w *world) anonymousJWT(variant string) string {
	device := stateOf[anonymousDevice](w)
	if variant != withLastChallenge {
		if reply := w.askForChallenge(); device.challenge == "" {
			w.op.Abort("a request for a challenge gave none, but %s", reply)
		}
	}
	if device.challenge == "" || device.key == nil && (variant == withSameKey || variant == withImpostorKey) {
		w.tooEarly("an earlier key or challenge", "the app has signed an anonymous user in")
	}
	key, err := rpclient.NewKey("ES256")
	w.op.Require(err)
	now := w.op.Now()
	header := Object{"typ": "vnd.authgear.anonymous-request", "jwk": key.Public()}
	claims := Object{"challenge": device.challenge, "action": "auth", "iat": now.Unix(), "exp": now.Add(time.Minute).Unix()}
	switch variant {
	case withSameKey:
		key, header["jwk"] = device.key, nil
	case withImpostorKey:
		key.ID, header["jwk"] = device.key.ID, nil
	case withOtherType:
		header["typ"] = "JWT"
	case withUnknownAction:
		claims["action"] = "no-such-action"
	case withMadeUpChallenge:
		claims["challenge"] = Random()
	}
	device.key = key
	return w.op.Sign(key, header, claims)
}

func signInAnonymously(w *world, variant string) {
	app, grant := w.honestApp, Set("grant_type", anonymousGrant)
	w.askWithControl(control{"anonymous grant", func() {
		app.Post("token_endpoint", grant, Set("jwt", w.anonymousJWT(""))).Tokens()
	}}, grant, Set("jwt", w.anonymousJWT(variant)))
}

func signInByAnonymousHint(w *world) {
	w.op.FreshBrowserFor(w.op.User())
	app := w.app
	defer func() { w.app = app }()
	w.app = app.Until(rpclient.LoginPage)
	w.signInWith(hintURL(url.Values{"type": {"anonymous"}, "jwt": {w.anonymousJWT("")}}))
}

func expectOtherSubject(w *world) {
	previous := w.namedToken("the previous " + idToken)
	subject := w.op.TokenIn(previous.carrier, "previous "+idToken, previous.raw).Claims.String("sub")
	w.part(idToken).expect("sub", Not(Optional(Exactly(subject))))
}

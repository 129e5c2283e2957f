package suites

import (
	"fmt"
	"math"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	entropyRequired    = 128
	entropyRecommended = 160
	entropySamples     = 6
	// entropyDoubt allows for the last character of base64, which may be the same in all samples by chance.
	entropyDoubt = 2
)

var entropySecretsIssued = AllOf(DynamicRegistration, Need{Test: func(op *Session) *Lack {
	if op.AppFor(OrdinaryClient).Secret == "" {
		return NotOffered("The provider gives registered clients no secret.")
	}
	return nil
}})

func entropyChecks() []Check {
	const requires = "The characters that vary have room for 128 bits, which a random UUID, with 122, has not."
	return []Check{{
		ID: "entropy.codes", Title: "Codes are too long to guess",
		Rule:     Must(RFC6749, "10.10"),
		Sends:    "Six sign-ins, in two sessions, of two users if there are two.",
		Requires: "No code comes twice. " + requires,
		Why:      "A guessed code is somebody's sign-in.",
		Mend:     "Make each code from 32 bytes of a cryptographic random source.",
		Run:      func(op *Session) { entropyOfCodes(entropySignIns(op), entropyRequired) },
	}, {
		ID: "entropy.tokens", Title: "Access and refresh tokens are too long to guess",
		Rule:     Must(RFC6749, "10.10"),
		Sends:    "Six sign-ins, in two sessions, of two users if there are two.",
		Requires: "No two users get the same token. " + requires + " A JWT's signature counts.",
		Why:      "A guessed token is access to somebody's account.",
		Mend:     "Make each opaque token from 32 bytes of a cryptographic random source.",
		Run: func(op *Session) {
			signIns := entropySignIns(op)
			entropyOfTokens(signIns, entropyRequired)
			if first, last := signIns[0], signIns[entropySamples-1]; op.Has(SecondUser) {
				shared := first.Access == last.Access || first.Refresh != "" && first.Refresh == last.Refresh
				That(last.Reply, "whether two users got the same token", shared, Exactly(false))
			}
		},
	}, {
		ID: "entropy.recommended", Title: "Codes, tokens and secrets have room for 160 random bits",
		Rule:     Should(RFC6749, "10.10"),
		Sends:    "Six sign-ins, in two sessions, and a few registrations where they are possible.",
		Requires: "The characters that vary in codes, access tokens, refresh tokens and client secrets have room for 160 bits.",
		Why:      "The margin matters when millions of tokens are valid at once, and any one will do for an attacker.",
		Mend:     "Use 32 random bytes; a UUID is too short.",
		Run: func(op *Session) {
			signIns := entropySignIns(op)
			entropyOfCodes(signIns, entropyRecommended)
			entropyOfTokens(signIns, entropyRecommended)
			if op.Has(entropySecretsIssued) {
				entropyOfSecrets(op, entropyRecommended)
			}
		},
	}, {
		ID: "entropy.client-secrets", Title: "The secrets of registered clients are too long to guess",
		Rule: Must(RFC6749, "10.10"), Needs: Needs(entropySecretsIssued),
		Sends:    "Two registrations, and up to six if the secrets seem short.",
		Requires: "No secret comes twice, and the characters that vary have room for 128 bits.",
		Why:      "A secret lasts for years, and can be tried at the token endpoint all that time.",
		Mend:     "Make each secret from at least 32 bytes of a cryptographic random source.",
		Run:      func(op *Session) { entropyOfSecrets(op, entropyRequired) },
	}}
}

// entropyOfSecrets registers no more clients than it takes: further samples could only raise the ceiling.
func entropyOfSecrets(op *Session, bits int) {
	secrets := []string{op.AppFor(OrdinaryClient).Secret}
	for enough := false; !enough && len(secrets) < entropySamples; {
		secret := op.NewApp(OrdinaryClient).Secret
		if !op.That("whether two clients got the same secret", slices.Contains(secrets, secret), Exactly(false)) {
			return
		}
		secrets = append(secrets, secret)
		enough = entropyCeiling(secrets) >= bits
	}
	op.That("the most bits of entropy that client secrets can have", entropyCeiling(secrets), entropyAtLeast(bits))
}

// entropySignIns uses two sessions, so that a part that is secret but fixed for a session shows as varying.
func entropySignIns(op *Session) []*Tokens {
	app := op.App()
	if op.Has(Refresh) {
		app = app.With(app.ForRefresh())
	}
	signIns := make([]*Tokens, entropySamples)
	for i := range signIns {
		if i == entropySamples/2 {
			users := op.Provider.Config.Users
			op.FreshBrowserFor(users[min(1, len(users)-1)])
		}
		signIns[i] = app.SignIn()
	}
	return signIns
}

func entropyOfCodes(signIns []*Tokens, bits int) {
	codes := entropyValues(signIns, func(t *Tokens) string { return t.Response.Get("code") })
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(codes)))); distinct < len(codes) {
		That(signIns[0].Response, "the number of different codes", distinct, Exactly(len(codes)))
		return
	}
	That(signIns[0].Response, "the most bits of entropy that codes can have", entropyCeiling(codes), entropyAtLeast(bits))
}

func entropyOfTokens(signIns []*Tokens, bits int) {
	for _, member := range []string{"access_token", "refresh_token"} {
		if values := entropyValues(signIns, func(t *Tokens) string { return t.Reply.JSON.String(member) }); values[0] != "" {
			That(signIns[0].Reply, "the most bits of entropy that "+member+" can have", entropyCeiling(values), entropyAtLeast(bits))
		}
	}
}

// entropyValues takes of a JWT only the signature: the rest can be known.
func entropyValues(signIns []*Tokens, pick func(*Tokens) string) []string {
	values := make([]string, len(signIns))
	for i, tokens := range signIns {
		values[i] = pick(tokens)
		if _, err := rpclient.ParseJWT(values[i]); err == nil {
			values[i] = values[i][strings.LastIndexByte(values[i], '.'):]
		}
	}
	return values
}

func entropyAtLeast(least int) Condition {
	return Where(fmt.Sprintf("at least %d", least), func(n int) bool { return n >= least-entropyDoubt })
}

// entropyCeiling is the most bits that values like these can hold. Randomness
// cannot be proven from outside, but too little room for it can.
func entropyCeiling(samples []string) int {
	// A provider may hand out one token again while it lasts. Too few are then left to show what is fixed.
	distinct := slices.Compact(slices.Sorted(slices.Values(samples)))
	longest := slices.MaxFunc(distinct, func(a, b string) int { return len(a) - len(b) })
	positions, seen := 0, ""
	for at := range len(longest) {
		column := ""
		for _, sample := range distinct {
			if at < len(sample) {
				column += sample[at : at+1]
			}
		}
		if len(distinct) < len(samples) || strings.Count(column, column[:1]) < len(distinct) {
			positions, seen = positions+1, seen+column
		}
	}
	return int(float64(positions) * math.Log2(float64(entropyAlphabet(seen))))
}

// entropyAlphabet is the size of the smallest usual alphabet that has all the characters.
func entropyAlphabet(seen string) int {
	const digits, lower, upper = "0123456789", "abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	for _, alphabet := range []string{
		digits, digits + lower[:6], digits + upper[:6], digits + lower, digits + upper,
		digits + lower + upper + "-_", digits + lower + upper + "+/",
	} {
		if strings.Trim(seen, alphabet) == "" {
			return len(alphabet)
		}
	}
	return '~' - ' ' + 1
}

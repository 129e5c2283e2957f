package features

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	units = `{second|seconds|minute|minutes|hour|hours|day|days}`
	day   = 24 * time.Hour
	// longestWait keeps a duration far from overflowing.
	longestWait = 10 * 365 * day
	// lifetimeSlack allows for rounding, and for an expires_in that counts from a little later.
	lifetimeSlack = 5 * time.Second
	// usualAccessLifetime is the wait that is declared before the real one is known.
	usualAccessLifetime = time.Hour

	// The settings of a client with lifetimes of its own, in seconds.
	accessLifetime  = "access_token_lifetime"
	refreshLifetime = "refresh_token_lifetime"
)

func timeTopic() topic {
	const expiring = `{ID token|access token|refresh token}`
	return topic{
		title: "Time and keys",
		steps: []step{
			{
				phrase: `<count> ` + units + ` {passes|pass}`, declare: declareWait,
				doc: "By the target's clock hook, or else for real; over 15 seconds that takes --slow.",
				run: func(w *world, count int, unit string) { w.op.Wait(duration(count, unit)) },
			},
			{
				phrase: `the access token expires`, doc: "Waits until then, in the same way.", run: awaitExpiry,
				plan: func(p *plan, _ []string) { p.check.Waits += usualAccessLifetime },
			},
			{
				phrase: `the ` + expiring + ` lasts <count> ` + units, plan: planLifetime,
				doc: "As the provider states it: in expires_in, in the token, or by introspection.",
				run: func(w *world, kind string, count int, unit string) { w.expectLifetime(kind, duration(count, unit)) },
			},
			{
				phrase: `the ` + expiring + ` lasts <count> ` + units + ` by default`, plan: planLifetime, run: expectDefaultLifetime,
				doc: "The same, unless the app has a lifetime of its own.",
			},
			{
				phrase: `the ` + expiring + ` lasts at most <count> ` + units + ` by default`, plan: planLifetime,
				run: func(w *world, kind string, count int, unit string) {
					if w.app.Metadata.Has(lifetimeSetting(kind)) {
						expectOwnLifetime(w, kind)
						return
					}
					w.expectLifetimeWithin(kind, 0, duration(count, unit))
				},
			},
			{
				phrase: `the ` + expiring + ` lasts as long as the app's settings say`, plan: planLifetime, run: expectOwnLifetime,
				doc: "For an app with its own lifetimes. An ID token goes by the access token's.",
			},
			{phrase: `the provider rotates its keys`, declare: needing(KeyRotation), run: func(w *world) { w.op.RotateKeys() }},
		},
	}
}

func duration(count int, unit string) time.Duration {
	one := map[string]time.Duration{"second": time.Second, "minute": time.Minute, "hour": time.Hour, "day": day}[strings.TrimSuffix(unit, "s")]
	return min(time.Duration(count), longestWait/one) * one
}

func declareWait(c *Check, arguments []string) error {
	count, err := strconv.Atoi(arguments[0])
	wait := duration(count, arguments[1])
	if err != nil || wait == 0 || wait >= longestWait {
		return fmt.Errorf("cannot wait %s %s; give a time from one second to under ten years", arguments[0], arguments[1])
	}
	c.Waits = min(c.Waits+wait, longestWait)
	return nil
}

func awaitExpiry(w *world) {
	token := w.token(accessToken)
	lifetime := w.op.Provider.Config.Lifetimes.AccessToken
	if seconds, given := token.beside.Int("expires_in"); given {
		lifetime = duration(int(max(seconds, 0)), "seconds")
	} else if lifetime == 0 {
		w.op.Skip(NotConfigured("The provider does not say when its access tokens expire.", "Add lifetimes.access_token to the target file."))
	}
	// Providers allow for clocks that differ.
	w.op.Wait(lifetime + ClockSkew)
}

func planLifetime(p *plan, arguments []string) {
	if arguments[0] == refreshToken {
		holdingRefreshToken(p, nil)
		p.need(AnyOf(jwtRefreshTokens, Introspection))
	}
}

func lifetimeSetting(kind string) string {
	if kind == refreshToken {
		return refreshLifetime
	}
	return accessLifetime
}

func expectDefaultLifetime(w *world, kind string, count int, unit string) {
	if w.app.Metadata.Has(lifetimeSetting(kind)) {
		expectOwnLifetime(w, kind)
		return
	}
	w.expectLifetime(kind, duration(count, unit))
}

func expectOwnLifetime(w *world, kind string) {
	setting := lifetimeSetting(kind)
	seconds, err := strconv.Atoi(fmt.Sprint(w.app.Metadata[setting]))
	if err != nil {
		w.op.Abort("client %q has no %s in whole seconds; begin with “the app is an app with its own lifetimes”", w.app.ID, setting)
	}
	w.expectLifetime(kind, duration(seconds, "seconds"))
}

func (w *world) expectLifetime(kind string, expected time.Duration) {
	w.expectLifetimeWithin(kind, expected, expected)
}

func (w *world) expectLifetimeWithin(kind string, least, most time.Duration) {
	expected := most.String()
	if least < most {
		expected = "at most " + expected
	}
	if !w.justGotToken() {
		return
	}
	token, stated := w.token(kind), false
	judge := func(source Observed, where string, seconds int64) {
		stated = true
		lifetime := time.Duration(min(max(seconds, 0), int64(longestWait/time.Second))) * time.Second
		That(source, "the lifetime of the "+kind+" "+where, Words(lifetime.String()),
			Where(expected, func(Words) bool { return lifetime >= least-lifetimeSlack && lifetime <= most+lifetimeSlack }))
	}
	judgeClaims := func(source Observed, where string, claims Object) {
		expires, hasExpiry := claims.Int("exp")
		if issued, dated := claims.Int("iat"); hasExpiry && dated {
			judge(source, where, expires-issued)
		}
	}
	if seconds, given := token.beside.Int("expires_in"); given && kind == accessToken {
		judge(token.source, "in expires_in", seconds)
	}
	if parsed, err := rpclient.ParseJWT(token.raw); err == nil {
		judgeClaims(token.source, "from iat to exp", parsed.Claims)
	}
	if !stated {
		judgeClaims(token.source, "at introspection", token.holder.TokenFacts(token.raw))
	}
	if !stated {
		w.op.Skip(NotOffered("The provider states the lifetime of the %s nowhere.", kind))
	}
}

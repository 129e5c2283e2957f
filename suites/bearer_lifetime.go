package suites

import (
	"fmt"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	// bearerUsualWait declares that a check waits for a lifetime which only the provider knows.
	bearerUsualWait = 5 * time.Minute
	// bearerLongestLife is the most that still counts as a limit.
	bearerLongestLife = 366 * 24 * time.Hour
	bearerLimited     = "bearer.lifetime-limited"
)

var (
	bearerShortLivedClient = target.Want{
		Name: "a client with an access_token_lifetime", Static: true,
		Fits: func(c rpclient.Client) bool { return c.Metadata.Has("access_token_lifetime") },
	}

	bearerLifetimeUnknown = NotConfigured("The provider does not say how long an access token lasts.", "Set lifetimes.access_token in the target file.")
)

func bearerLifetimeChecks() []Check {
	return []Check{{
		ID: "bearer.expired-token-refused", Title: "UserInfo refuses a token that has expired",
		Rule: Must(RFC6750, "5.2"), Needs: Needs(userinfoAnswers), Waits: bearerUsualWait,
		Sends:    "A token to UserInfo at once, late in its life, and after that has ended.",
		Requires: "The last request is refused, after a leeway of at most a minute, or of five for a JWT.",
		Why:      "Expiry is what limits the harm of a leaked token.",
		Mend:     "Compare the token's expiry with the clock on every request.",
		Run:      bearerExpectExpiry,
	}, {
		ID: bearerLimited, Title: "An access token has a limited lifetime",
		Rule: Must(RFC6750, "5.2"), Waits: time.Second,
		Sends: "A sign-in, and a client credentials request. Where nothing states a lifetime and the clock can be moved, the token to UserInfo a year later.",
		Requires: "A JWT's exp, expires_in, introspection or the target file states a lifetime of a year at most, or the late request is refused. " +
			"A JWT or an introspection that shows no expiry warns where time cannot be moved.",
		Why:  "A token that never expires works for ever for whoever finds it in a log.",
		Mend: "Give every access token an expiry, and report it in expires_in.",
		Run: func(op *Session) {
			op.Case("a user's token", func() { bearerExpectLimit(op, op.App(), op.App().SignIn()) })
			if op.Has(MachineClientWorks) {
				op.Case("a client's own token", func() { bearerExpectLimit(op, op.AppFor(MachineClient), bearerMachineToken(op).Tokens()) })
			}
		},
	}, {
		ID: "bearer.short-lived", Title: "An access token lasts an hour at most",
		Rule:     Should(RFC6750, "5.3"),
		Sends:    "A sign-in with the code flow.",
		Requires: "The lifetime in a JWT's exp, or else in expires_in, introspection or the target file, is 3600 seconds or less.",
		Why:      "A leaked bearer token works for anyone until it expires.",
		Mend:     "Shorten the lifetime, and let clients refresh.",
		Run: func(op *Session) {
			tokens := op.App().SignIn()
			lifetime := bearerLifetime(op, op.App(), tokens)
			if lifetime == 0 {
				op.Skip(bearerLifetimeUnknown)
			}
			// Some providers backdate iat for the sake of slow clocks, which adds nothing to the token's life.
			if jwt, err := rpclient.ParseJWT(tokens.Access); err == nil {
				if expiry, expires := jwt.Claims.Int("exp"); expires {
					lifetime = min(lifetime, bearerDuration(expiry-op.Now().Unix()-idTokenRounding))
				}
			}

			That(tokens.Reply, "the lifetime in seconds", int64(lifetime.Seconds()), Where("3600 or less", func(n int64) bool { return n <= 3600 }))
		},
	}}
}

func bearerExpectExpiry(op *Session) {
	app, lifetime := op.App(), op.Provider.Config.Lifetimes.AccessToken
	if op.Has(Client(bearerShortLivedClient)) {
		app, lifetime = op.AppFor(bearerShortLivedClient), 0
	}
	tokens := bearerWorkingToken(op, app)
	if lifetime == 0 {
		lifetime = bearerLifetime(op, app, tokens)
	} else {
		op.RestsOn("lifetimes.access_token")
	}
	switch {
	case lifetime == 0:
		op.Skip(bearerLifetimeUnknown)
	case lifetime > bearerLongestLife:
		op.Skip(BlockedBy(bearerLimited, "Access tokens last more than a year."))
	}

	// A token that still works late in its life was not ended by another check.
	const shortestTail = 30 * time.Second
	tail := min(lifetime, max(lifetime/10, shortestTail))
	if tail < lifetime {
		op.Wait(lifetime - tail)
		if reply := op.UserInfo(tokens.Access); bearerRefused(reply) {
			op.Skip(NotConfigured(fmt.Sprintf("UserInfo refused the token before the end of its %s, so its expiry could not be seen.", lifetime),
				"Set lifetimes.access_token in the target file to the real lifetime, or run this check alone."))
		}
	}
	op.Wait(tail + 2*time.Second)

	reply, waited := op.UserInfo(tokens.Access), time.Duration(0)
	leeways := []time.Duration{10 * time.Second, time.Minute}
	if _, err := rpclient.ParseJWT(tokens.Access); err == nil {
		leeways = append(leeways, ClockSkew) // RFC 7519 4.1.4 allows a few minutes
	}
	for _, leeway := range leeways {
		if !reply.OK() || reply.Refuses() {
			break
		}
		op.WaitInAnyRun(leeway - waited)
		if reply, waited = op.UserInfo(tokens.Access), leeway; bearerRefused(reply) {
			op.Note("UserInfo takes an expired token for up to %s", leeway)
		}
	}
	Expect(reply).To(bearerRefusal)
}

func bearerExpectLimit(op *Session, app *App, tokens *Tokens) {
	if lifetime := bearerLifetime(op, app, tokens); lifetime > 0 {
		Expect(tokens.Reply).To(func(*Reply) []Mismatch {
			return Unless(lifetime <= bearerLongestLife, "the access token's lifetime", "a year at most", fmt.Sprintf("%.0f days or more", lifetime.Hours()/24))
		})
		return
	}
	if op.Provider.Config.Hooks.AdvanceClock != nil && tokens.Response != nil && op.Has(userinfoAnswers) {
		op.Wait(bearerLongestLife + ClockSkew)
		op.Case("a year later", func() { Expect(op.UserInfo(tokens.Access)).To(bearerRefusal) })
		return
	}
	if app.TokenFacts(tokens.Access) == nil {
		op.Skip(bearerLifetimeUnknown)
	}
	op.Under(Should(RFC6750, "5.2"), func() {
		Expect(tokens.Reply).To(func(*Reply) []Mismatch {
			return Unless(false, "the access token's expiry", "one in the token, in expires_in or in its introspection", "none")
		})
	})
}

// bearerLifetime is 0 if nothing states it. It prefers a JWT's own expiry, since a
// wrong expires_in is another check's finding.
func bearerLifetime(op *Session, app *App, tokens *Tokens) time.Duration {
	between := func(claims Object) time.Duration {
		issued, dated := claims.Int("iat")
		if !dated {
			issued = op.Now().Unix()
		}
		expiry, _ := claims.Int("exp")
		return bearerDuration(expiry - issued)
	}
	if jwt, err := rpclient.ParseJWT(tokens.Access); err == nil && between(jwt.Claims) > 0 {
		return between(jwt.Claims)
	}
	if seconds, _ := tokens.Reply.JSON.Int("expires_in"); seconds > 0 {
		return bearerDuration(seconds)
	}
	if lifetime := between(app.TokenFacts(tokens.Access)); lifetime > 0 {
		return lifetime
	}
	return op.Provider.Config.Lifetimes.AccessToken
}

// bearerDuration keeps a provider's number within what a Duration holds.
func bearerDuration(seconds int64) time.Duration {
	return time.Duration(min(max(seconds, 0), int64(idTokenLongestLife/time.Second))) * time.Second
}

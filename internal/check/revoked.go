package check

import (
	"cmp"
	"time"
)

// immediateLooks allows for requests that reach an up-to-date server by luck.
const immediateLooks = 4

// refused is settled by a crash too, which the caller's matcher then judges.
func refused(r *Reply) []Mismatch { return Unless(r.Refuses(), "the answer", "a refusal", r.String()) }

// UserInfoSoon asks UserInfo until it refuses the token or a few seconds have
// passed. change is what should have ended the token, as in Soon.
func (op *Session) UserInfoSoon(change, accessToken string) *Reply {
	return Soon(change, func() *Reply { return op.UserInfo(accessToken) }, refused)
}

// IntrospectSoon is UserInfoSoon for a token that should become inactive.
func (a *App) IntrospectSoon(change, token string, edits ...Edit) *Reply {
	return Soon(change, func() *Reply { return a.Introspect(token, edits...) }, func(r *Reply) []Mismatch {
		return Unless(!r.JSON.Bool("active"), "the token", "inactive", "active")
	})
}

// RefreshSoon is UserInfoSoon for a refresh token. Under rotation it goes on with
// the successor, since the refusal of a spent token would prove nothing.
func (a *App) RefreshSoon(change, refreshToken string) *Reply {
	return Soon(change, func() *Reply {
		reply := a.Refresh(refreshToken)
		refreshToken = cmp.Or(reply.JSON.String("refresh_token"), refreshToken)
		return reply
	}, refused)
}

// RefreshOnceRevoked is RefreshSoon for a revocation of that one token. revoked gets
// a token, revokes it and returns it. A late revocation may miss a successor that
// the look itself made, so then a second token is left unused for the whole delay.
func (a *App) RefreshOnceRevoked(revoked func() (refreshToken string)) *Reply {
	const change = "The revocation"
	token := revoked()
	reply := a.RefreshSoon(change, token)
	if next := reply.JSON.String("refresh_token"); next == "" || next == token {
		return reply
	}
	token = revoked()
	a.op.keepPace(effectPatience)
	later := a.Refresh(token)
	if !later.Refuses() {
		return later
	}
	// If further revocations all work at once, the first was not late but lost.
	for range immediateLooks {
		if a.Refresh(revoked()).Grants() {
			a.op.Note("%s took effect within %.0f s, and not at once; a refresh in between outlived it", change, effectPatience.Seconds())
			return later
		}
	}
	return reply
}

// Pause waits in real time for a change that is known to be slow, and no longer than Soon would.
func (op *Session) Pause(delay time.Duration) {
	if delay > 0 {
		op.keepPace(min(delay, effectPatience))
	}
}

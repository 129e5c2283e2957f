package features

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

func scopeTopic() topic {
	return topic{
		title: "Scopes",
		steps: []step{{
			phrase: `the access token covers all that was first granted`, doc: "The scopes of the scenario's first access token.", run: expectWholeGrant,
		}, {
			phrase: `no token results for the scopes "<scopes>"`, doc: "The request is refused, or its token does not cover them.", run: expectNoTokenWith,
		}, {
			phrase: `the access token {covers|is limited to|does not cover} "<scopes>"`, run: expectScopes,
			doc: "Judged wherever the scopes show: in the answer, in the token, or by introspection.\n" +
				"offline_access and the target file's own scopes do not count against a limit.",
		}},
	}
}

// hasOptionalScope needs the first of App.UsableScopes to be one that the app does not get unasked.
func hasOptionalScope(want target.Want) Need {
	return AllOf(UsableScopes(want, 1), Need{Test: func(op *Session) *Lack {
		app := op.AppFor(want)
		return Remember(op, "scenarios: an optional scope of "+app.Label(), func() *Lack {
			if slices.Contains(app.GrantedScopes(app.SignIn(), "openid"), app.UsableScopes()[0]) {
				return NotConfigured(Sentence(app.Description()+" gets every scope that opvet knows of without asking"), "Allow the client an optional scope.")
			}
			return nil
		})
	}})
}

// statedScopes is one place that says what an access token may do.
type statedScopes struct {
	where  string
	scopes []string
	source Observed
}

func (w *world) scopesOf(token issuedToken) []statedScopes {
	var stated []statedScopes
	add := func(where string, members Object, source Observed) {
		for _, name := range []string{"scope", "scp"} {
			if members.Has(name) {
				stated = append(stated, statedScopes{where, strings.Fields(strings.Join(members.Strings(name), " ")), source})
			}
		}
	}
	add("in the answer", token.beside, token.source)
	if parsed, err := rpclient.ParseJWT(token.raw); err == nil {
		add("in the access token", parsed.Claims, token.source)
	} else {
		add("at introspection", token.holder.TokenFacts(token.raw), token.source)
	}
	if stated == nil {
		// RFC 6749 5.1: to name no scope is to grant what was asked for.
		return []statedScopes{{"that the answer implies", strings.Fields(token.asked), token.source}}
	}
	return stated
}

func expectScopes(w *world, verb, written string) {
	judgeScopes(w, verb, strings.Fields(w.fill(written)))
}

func judgeScopes(w *world, verb string, named []string) {
	if !w.justGotToken() {
		return
	}
	tolerated := slices.Concat(named, []string{"offline_access"}, w.op.Provider.Config.Scopes)
	conditions := map[string]Condition{
		"covers":        Where("at least "+Show(named), func(scopes []string) bool { return within(named, scopes) }),
		"is limited to": Where("at most "+Show(named), func(scopes []string) bool { return within(scopes, tolerated) }),
		"does not cover": Where("none of "+Show(named), func(scopes []string) bool {
			return !slices.ContainsFunc(named, func(scope string) bool { return slices.Contains(scopes, scope) })
		}),
	}
	for _, stated := range w.scopesOf(w.token(accessToken)) {
		That(stated.source, "the scopes "+stated.where, stated.scopes, conditions[verb])
	}
}

func expectWholeGrant(w *world) {
	first := w.scopesOf(w.namedToken("the original access token"))
	// Only what every place states counts as granted: a token may leave out offline_access.
	granted := slices.DeleteFunc(slices.Clone(first[0].scopes), func(scope string) bool {
		return scope == "offline_access" || slices.ContainsFunc(first, func(s statedScopes) bool { return !slices.Contains(s.scopes, scope) })
	})
	judgeScopes(w, "covers", granted)
}

func expectNoTokenWith(w *world, written string) {
	if w.issued[accessToken].source == w.lastAttempt().observed() {
		expectScopes(w, "does not cover", written)
		return
	}
	expectRefusal(w)
}

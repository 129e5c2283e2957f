package features

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/suites/target"
)

// placeholder stands for a value that only the target or the run knows.
type placeholder struct {
	name, doc string
	plan      func(p *plan)
	value     func(w *world) string
}

var writtenPlaceholder = regexp.MustCompile(`\{[a-z_]+\}`)

func placeholders() []placeholder {
	token := func(kind string) func(*world) string {
		return func(w *world) string { return w.token(kind).raw }
	}
	sent := func(name string) func(*world) string {
		return func(w *world) string { return w.lastAuthorization().Sent.Get(name) }
	}
	readsIDToken := func(p *plan) { p.need(idTokenReadable) }
	return []placeholder{
		{name: "issuer", doc: "the provider's identifier", value: func(w *world) string { return w.op.Issuer() }},
		{name: "client_id", doc: "the app's ID", value: func(w *world) string { return w.app.ID }},
		{name: "redirect_uri", doc: "the app's redirect URI", value: func(w *world) string { return w.app.RedirectURI }},
		appSetting("post_logout_redirect_uri", "post_logout_redirect_uris", "where the app wants users after logout"),
		appSetting("audience", "audience", "an API for which the app may ask for tokens"),
		appSetting("scope", "scope", "all that a machine app may ask for"),
		{
			name: "first_scope", doc: "the first of those", plan: needsSetting("scope", "scope"),
			value: func(w *world) string {
				first, _, _ := strings.Cut(strings.TrimSpace(w.app.Metadata.String("scope")), " ")
				return first
			},
		},
		{
			name: "optional_scope", doc: "a scope that the app gets only if it asks", plan: func(p *plan) { p.need(p.app.need(hasOptionalScope)) },
			value: func(w *world) string { return w.honestApp.UsableScopes()[0] },
		},
		{name: "username", doc: "the name that the user signs in with", value: func(w *world) string { return w.op.User().Username }},
		{name: "sub", doc: "the subject of the ID token", plan: readsIDToken, value: func(w *world) string { return w.jwt(idToken).Claims.String("sub") }},
		{name: "state", doc: "as sent with the latest sign-in", value: sent("state")},
		{name: "nonce", doc: "as sent with the latest sign-in", value: sent("nonce")},
		{name: "id_token", doc: "the latest ID token", plan: readsIDToken, value: token(idToken)},
		{name: "access_token", doc: "the latest access token", value: token(accessToken)},
		{name: "refresh_token", doc: "the latest refresh token", value: token(refreshToken), plan: func(p *plan) { holdingRefreshToken(p, nil) }},
		{name: "organization", doc: "the ID of that organization", value: func(w *world) string { return w.organization("that") }},
		{name: "random", doc: "letters and digits, new each time", value: func(*world) string { return Random() }},
	}
}

func appSetting(name, member, doc string) placeholder {
	return placeholder{name: name, doc: doc, plan: needsSetting(name, member), value: func(w *world) string {
		values := w.app.Metadata.Strings(member)
		if len(values) == 0 {
			w.op.Abort("client %q has no %s", w.app.ID, name)
		}
		return values[0]
	}}
}

func needsSetting(name, member string) func(*plan) {
	return func(p *plan) {
		p.need(p.app.need(func(want target.Want) Need {
			return Need{Test: func(op *Session) *Lack {
				if app := op.AppFor(want); len(app.Metadata.Strings(member)) == 0 {
					return NotConfigured(fmt.Sprintf("Client %q has no %s.", app.ID, name), "Add "+name+" to that client in the target file.")
				}
				return nil
			}}
		}))
	}
}

// isEndpoint reports whether a member of discovery holds an endpoint's address.
func isEndpoint(member string) bool {
	return strings.HasSuffix(member, "_endpoint") || member == "jwks_uri" || member == "check_session_iframe"
}

func findPlaceholder(written string) (placeholder, error) {
	name := strings.Trim(written, "{}")
	if isEndpoint(name) {
		return placeholder{
			plan:  func(p *plan) { p.need(Endpoint(name)) },
			value: func(w *world) string { return w.op.Endpoint(name) },
		}, nil
	}
	names := []string{"token_endpoint", "jwks_uri"}
	for _, known := range placeholders() {
		if known.name == name {
			return known, nil
		}
		names = append(names, known.name)
	}
	return placeholder{}, fmt.Errorf("%s is not a placeholder; did you mean {%s}?", written, configfile.Nearest(name, names))
}

func (p *plan) addPlaceholders(text string) error {
	var problems []error
	for _, written := range writtenPlaceholder.FindAllString(text, -1) {
		found, err := findPlaceholder(written)
		if problems = append(problems, err); found.plan != nil {
			found.plan(p)
		}
	}
	return errors.Join(problems...)
}

// fill replaces the placeholders in a value that a scenario gives.
func (w *world) fill(text string) string {
	return writtenPlaceholder.ReplaceAllStringFunc(text, func(written string) string {
		found, err := findPlaceholder(written)
		w.op.Require(err)
		return found.value(w)
	})
}

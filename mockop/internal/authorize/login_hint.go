package authorize

import (
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/firstparty"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// readLoginHint finds the name to offer on the login page. Two kinds of hint URL sign the user in by themselves.
func (r *request) readLoginHint() *oauth.Error {
	hint, policy := r.Param("login_hint"), &r.Settings.Login
	if hint == "" || !policy.Hint && r.AutoLogin() == "" {
		return nil
	}
	address, query, _ := strings.Cut(hint, "?")
	if policy.HintURL == "" || address != policy.HintURL {
		if policy.HintURL == "" || r.AutoLogin() != "" {
			r.Auth.LoginHint = hint
		}
		return nil
	}
	params, err := url.ParseQuery(query)
	if params.Get("type") == "session_token" {
		r.opened = firstparty.RedeemSessionToken(r.Call, params.Get("session_token"))
		return nil
	}
	if r.Session() != nil && !r.Auth.Prompt.Has("login") {
		return nil // a hint never displaces the user who is signed in
	}
	if err != nil {
		return oauth.InvalidRequest("the query of login_hint cannot be decoded: %v", err)
	}
	switch kind := params.Get("type"); kind {
	case "anonymous":
		login, refusal := firstparty.AnonymousLogin(r.Call, params.Get("jwt"))
		if refusal != nil {
			return oauth.InvalidRequest("%s (%s)", refusal.Description, refusal.Rule)
		}
		r.opened = r.SignIn(login, nil)
	case "", "login_id", "oauth":
		candidates := r.Directory.Candidates(params.Get("user_id"), params.Get("email"))
		matches := slices.DeleteFunc(candidates, func(user *directory.User) bool { return !describes(params, user) })
		if len(matches) == 1 {
			r.Auth.LoginHint = matches[0].Username
		}
	default:
		return oauth.InvalidRequest("login_hint has an unknown type").Comparing(kind, "login_id", "oauth", "anonymous", "session_token")
	}
	return nil
}

func describes(hint url.Values, user *directory.User) bool {
	fits := func(name, value string) bool { return hint.Get(name) == "" || strings.EqualFold(hint.Get(name), value) }
	federated := hint.Get("type") == "oauth" || hint.Has("oauth_provider") || hint.Has("oauth_sub")
	hasIdentity := slices.ContainsFunc(user.Identities, func(identity directory.Identity) bool {
		return fits("oauth_provider", identity.Provider) && fits("oauth_sub", identity.Subject)
	})
	return !user.Anonymous && fits("user_id", user.Subject) && fits("email", user.Email()) && (!federated || hasIdentity)
}

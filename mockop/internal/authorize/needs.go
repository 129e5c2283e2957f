package authorize

import (
	"maps"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// A need is a rule whose refusal shows a page. Only under prompt=none does the client hear of it.

func loginRequired(reason string) *oauth.Error { return oauth.Refuse("login_required", "%s", reason) }

// onOldSession limits a need to a session that was there before the request.
func onOldSession(check func(*flow) *oauth.Error) func(*flow) *oauth.Error {
	return func(f *flow) *oauth.Error {
		if f.session == nil || f.fresh() {
			return nil
		}
		return check(f)
	}
}

var loginNeeds = []need{
	{Name: "login.session", Spec: "OIDC Core 3.1.2.3", Check: func(f *flow) *oauth.Error {
		if f.session == nil || !f.HasUser() {
			return loginRequired("nobody is signed in")
		}
		return nil
	}},
	{Name: "login.prompt-login", Spec: "OIDC Core 3.1.2.3", Check: onOldSession(func(f *flow) *oauth.Error {
		if f.Auth.Prompt.Has("login") {
			return loginRequired("the client asks for a new login")
		}
		return nil
	})},
	{Name: "login.prompt-select-account", Spec: "OIDC Core 3.1.2.1", Check: onOldSession(func(f *flow) *oauth.Error {
		if f.Auth.Prompt.Has("select_account") {
			return oauth.Refuse("account_selection_required", "the client asks the user to choose an account")
		}
		return nil
	})},
	{Name: "login.max-age", Spec: "OIDC Core 3.1.2.1", Check: onOldSession(func(f *flow) *oauth.Error {
		if limit := f.Auth.MaxAge; limit != nil && !f.consented && f.Now.Sub(f.session.Login.Time).Seconds() >= float64(*limit) {
			return loginRequired("the login is older than max_age")
		}
		return nil
	})},
	{Name: "login.hinted-user", Spec: "OIDC Core 3.1.2.1", Check: onOldSession((*flow).isHintedUser)},
}

func (f *flow) isHintedUser() *oauth.Error {
	if hinted := f.Auth.HintedSubject; hinted != "" && hinted != tokens.Subject(f.Call) && hinted != f.User.Subject {
		return loginRequired("the user who is signed in is not the one that the client asked for")
	}
	return nil
}

var stepUpNeeds = []need{
	{Name: "login.step-up", Spec: "OIDC Core 3.1.2.1", Check: func(f *flow) *oauth.Error {
		if f.wantsSecondFactor() && f.User.TOTPSecret != "" && !f.session.Login.MultiFactor() {
			return oauth.Refuse("interaction_required", "the requested acr needs a second factor")
		}
		return nil
	}},
}

// wantsSecondFactor goes by the first value that the provider knows, since they come in order of preference.
func (f *flow) wantsSecondFactor() bool {
	levels := &f.Settings.Login
	known := f.Auth.ACRValues.Keep(oauth.List{levels.PasswordACR, levels.MultiFactorACR}.Has)
	return len(known) > 0 && known[0] == levels.MultiFactorACR
}

// acr is the first requested value that the login meets, or else the highest.
func (f *flow) acr() string {
	met := oauth.List{f.Settings.Login.PasswordACR}
	if f.session.Login.MultiFactor() {
		met = append(oauth.List{f.Settings.Login.MultiFactorACR}, met...)
	}
	return append(f.Auth.ACRValues.Keep(met.Has), met...)[0]
}

// outcomeRules judge the finished login. No page could mend what they refuse.
var outcomeRules = []need{
	{Name: "login.signed-in-as-hinted", Spec: "OIDC Core 3.1.2.2", Check: func(f *flow) *oauth.Error {
		if !f.fresh() {
			return nil
		}
		return f.isHintedUser()
	}},
	{Name: "login.essential-acr", Spec: "OIDC Core 5.5.1.1", Check: func(f *flow) *oauth.Error {
		claim := f.Auth.IDTokenClaims.Object("acr")
		if claim["essential"] == true && (claim.Has("values") || claim.Has("value")) && !f.Auth.ACRValues.Has(f.acr()) {
			return oauth.Refuse("access_denied", "the login cannot meet the essential acr").Comparing(f.acr(), f.Auth.ACRValues...)
		}
		return nil
	}},
	// Tokens that come straight from here have no code exchange at which to refuse them.
	{Name: "org.member-for-implicit", Spec: "AuthPI, selected organizations", Check: func(f *flow) *oauth.Error {
		direct := f.Auth.ResponseType.Has("token") || f.Auth.ResponseType.Has("id_token")
		if direct && f.Auth.Org != "" && !f.Directory.IsActiveMember(f.User, f.Auth.Org) {
			return oauth.Refuse("access_denied", "the user is not an active member of %s", f.Auth.Org)
		}
		return nil
	}},
}

func consentRequired(reason string) *oauth.Error {
	return oauth.Refuse("consent_required", "%s", reason)
}

var consentNeeds = []need{
	{Name: "consent.device", Spec: "RFC 8628 5.4", Check: func(f *flow) *oauth.Error {
		if f.Auth.DeviceCode != "" && !f.consented {
			return consentRequired("the user must confirm the device")
		}
		return nil
	}},
	{Name: "consent.prompt-consent", Spec: "OIDC Core 3.1.2.1", Check: func(f *flow) *oauth.Error {
		if f.Auth.Prompt.Has("consent") && !f.consented && !f.Client.FirstParty {
			return consentRequired("the client asks for consent again")
		}
		return nil
	}},
	// Any program on the device can use a native app's ID with a loopback or private-scheme address.
	{Name: "consent.unproven-client", Spec: "RFC 8252 8.6", Check: func(f *flow) *oauth.Error {
		unproven := f.Client.ApplicationType == "native" && f.Client.Public() && !strings.HasPrefix(f.Auth.RedirectURI, "https:")
		if unproven && !f.consented && !f.Client.FirstParty {
			return consentRequired("a native app needs the user's consent each time")
		}
		return nil
	}},
	{Name: "consent.given", Spec: "OIDC Core 3.1.2.4", Check: func(f *flow) *oauth.Error {
		if f.consented || f.Client.FirstParty {
			return nil
		}
		earlier, ok := f.Store.Consents.Get(store.ConsentKey(f.User.Username, f.Client.ID))
		if !ok || earlier.OfUser.IsOff() || !f.Settings.Login.RememberConsent || !earlier.Items.Covers(f.consentItems()) {
			return consentRequired("the user has not allowed this access")
		}
		return nil
	}},
}

// consentItems are the scopes, and the claims about the user that were asked for one by one.
func (f *flow) consentItems() oauth.List {
	asked := slices.Concat(slices.Sorted(maps.Keys(f.Auth.IDTokenClaims)), slices.Sorted(maps.Keys(f.Auth.UserInfoClaims)))
	return f.Auth.Scope.With(oauth.Unique(asked).Keep(oauth.Object(f.User.Claims).Has)...)
}

func (f *flow) rememberConsent() {
	const maxItems = 1000
	key, keepUntil := store.ConsentKey(f.User.Username, f.Client.ID), f.Now.AddDate(1, 0, 0)
	given := store.Consent{OfUser: f.Store.UserConsents.Of(f.User.Username), Items: f.consentItems()}
	if f.Store.Consents.Add(key, given, keepUntil) {
		return
	}
	f.Store.Consents.Renew(key, keepUntil, func(consent *store.Consent) {
		if !consent.OfUser.IsOff() {
			all := given.Items.With(consent.Items...)
			given.Items = all[:min(len(all), maxItems)]
		}
		*consent = given
	})
}

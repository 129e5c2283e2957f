package authorize

import (
	"cmp"
	"net/http"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
	"github.com/opvet/opvet/mockop/internal/store"
)

const (
	interactionLifetime = time.Hour
	maxOneClickUsers    = 12
)

var (
	silenceShowsNothing = core.Duty{Name: "prompt.none-shows-nothing", Spec: "OIDC Core 3.1.2.1"}
	loginRenewsTime     = core.Duty{Name: "login.renews-auth-time", Spec: "OIDC Core 2"}
)

// flow takes a valid request from page to page until nothing more is needed from the user.
type flow struct {
	*core.Call
	// id is empty until a page has been shown.
	id string
	store.Interaction
	// session is nil while nobody is signed in.
	session   *store.Session
	consented bool
}

type need = core.Rule[*flow]

// start begins a flow for the call's request. opened is a session made by the request itself, or nil.
func start(c *core.Call, opened *store.Session) *oauth.Error {
	f := &flow{Call: c, Interaction: store.Interaction{Request: c.Auth}, session: c.Session()}
	if opened != nil {
		f.session, f.LoggedIn = opened, opened.Login.SessionID
	}
	return f.advance()
}

// advance shows the next page, or answers the client.
func (f *flow) advance() *oauth.Error {
	automatic := f.AutoLogin() != "" && !f.Auth.Prompt.Has("none")
	if f.session != nil {
		f.UseUser(f.session.Login.Username)
	}
	unmet := core.Apply(f.Call, loginNeeds, f)
	switch {
	case automatic && !f.fresh() && (unmet != nil || f.hintsAtOther()):
		if !f.signInAutomatically() {
			return f.ask(oauth.Refuse("login_required", "the auto-login user is gone"), f.showLogin)
		}
	case unmet != nil:
		return f.ask(unmet, f.showLogin)
	case f.session == nil || !f.HasUser():
		f.signIn(f.AnyLogin())
	}
	if unmet := core.Apply(f.Call, stepUpNeeds, f); unmet != nil {
		if !automatic {
			login := f.session.Login
			f.AwaitingTOTP = &login
			return f.ask(unmet, f.showTOTP)
		}
		f.signIn(withSecondFactor(f.session.Login, f.Now))
	}
	if refusal := core.Apply(f.Call, outcomeRules, f); refusal != nil {
		return f.finish(refusal)
	}
	if f.AutoLogin() == "" {
		if unmet := core.Apply(f.Call, consentNeeds, f); unmet != nil {
			return f.ask(unmet, f.showConsent)
		}
	}
	return f.finish(nil)
}

// fresh reports whether the user signed in for this very request.
func (f *flow) fresh() bool { return f.session != nil && f.LoggedIn == f.session.Login.SessionID }

func (f *flow) signIn(login store.Login) {
	if f.session != nil && f.session.Login.Username == login.Username && !f.Does(loginRenewsTime) {
		login.Time = f.session.Login.Time
	}
	f.session = f.SignIn(login, f.session)
	f.LoggedIn, f.AwaitingTOTP = f.session.Login.SessionID, nil
	f.UseUser(login.Username)
}

func (f *flow) hintsAtOther() bool {
	hinted := f.Directory.FindUser(f.Auth.LoginHint)
	return hinted != nil && hinted.Username != f.User.Username
}

func (f *flow) signInAutomatically() bool {
	hinted := f.Directory.FindUser(f.Auth.LoginHint)
	if hinted == nil && f.Auth.LoginHint != "" {
		f.Note("login_hint %q names no user, and was ignored", f.Auth.LoginHint)
	}
	user := cmp.Or(hinted, f.Directory.FindUser(f.Auth.HintedSubject), f.Directory.FindUser(f.AutoLogin()))
	if user == nil {
		return false
	}
	login := passwordLogin(user, f.Now)
	if user.RequireTOTP {
		login = withSecondFactor(login, f.Now)
	}
	f.signIn(login)
	return true
}

func passwordLogin(user *directory.User, now time.Time) store.Login {
	return store.Login{Username: user.Username, Time: now, Methods: oauth.List{"pwd"}}
}

func withSecondFactor(login store.Login, now time.Time) store.Login {
	login.Time, login.Methods = now, login.Methods.With("otp", "mfa")
	return login
}

// ask shows a page, unless the client has forbidden that; then the unmet need is the answer.
func (f *flow) ask(unmet *oauth.Error, show func(problem string)) *oauth.Error {
	if f.Auth.Prompt.Has("none") && f.Does(silenceShowsNothing) {
		return f.finish(unmet)
	}
	show("")
	return nil
}

// form saves the flow and returns what a page needs to resume it.
func (f *flow) form(problem string) pages.Form {
	if f.id == "" {
		f.id, f.Interaction.Browser, f.Expires = oauth.Random(), f.Call.Browser(), f.Now.Add(interactionLifetime)
		f.WasRegistered = f.isRegistered()
		f.Store.Interactions.Put(f.id, f.Interaction, f.Expires)
	} else {
		// Not Put, which would bring back a flow that another request has finished.
		f.Store.Interactions.Update(f.id, func(stored *store.Interaction) { *stored = f.Interaction })
	}
	return pages.Form{
		Action: f.Provider.FormAction(f.Settings.Paths.Interaction), Interaction: f.id, Client: f.Client.DisplayName(), Problem: problem,
	}
}

func (f *flow) showLogin(problem string) {
	f.AwaitingTOTP = nil
	if f.signingUp() {
		f.Show(http.StatusOK, pages.SignUp{Form: f.form(problem)})
		return
	}
	page := pages.Login{Form: f.form(problem), Username: f.Auth.LoginHint}
	if problem != "" {
		page.Username, page.Claims = f.Param("username"), f.Param("claims")
	}
	for _, user := range f.Directory.Users(maxOneClickUsers) {
		if f.Settings.Login.OneClick && !user.Anonymous {
			page.Users = append(page.Users, pages.Person{Username: user.Username, Name: oauth.Object(user.Claims).Text("name")})
		}
	}
	f.Show(http.StatusOK, page)
}

func (f *flow) signingUp() bool {
	return f.Settings.Login.SignUp && f.AuthParam("screen_hint") == "signup"
}

func (f *flow) showTOTP(problem string) {
	page := pages.TOTP{Form: f.form(problem), Username: f.AwaitingTOTP.Username}
	if f.Settings.Login.OneClick {
		page.Current, _ = totp.GenerateCode(f.User.TOTPKey(), f.Now) // the directory has checked the key
	}
	f.Show(http.StatusOK, page)
}

func (f *flow) showConsent(problem string) {
	f.ConsentFor = f.session.Login.SessionID
	f.Show(http.StatusOK, pages.Consent{
		Form: f.form(problem), Username: f.User.Username, Org: f.Auth.Org, UserCode: f.Auth.UserCode,
		Items: f.consentItems(), Audience: f.Auth.Audience,
		ClientURI: f.Client.ClientURI, LogoURI: f.Client.LogoURI, PolicyURI: f.Client.PolicyURI, TermsURI: f.Client.TermsURI,
	})
}

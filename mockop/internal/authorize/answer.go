package authorize

import (
	"strings"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/totp"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

var denialRefuses = core.Duty{Name: "consent.denial-refuses", Spec: "RFC 6749 4.1.2.1"}

func staleInteraction() *oauth.Error {
	return oauth.InvalidRequest("this sign-in is finished or has expired; start again from the application")
}

var answerRules = []need{
	{Name: "interaction.unexpired", Spec: "a limit of the mock", Check: func(f *flow) *oauth.Error {
		if !f.Now.Before(f.Expires) {
			return staleInteraction()
		}
		return nil
	}},
	{Name: "interaction.still-registered", Spec: "RFC 7592 2.3", Check: func(f *flow) *oauth.Error {
		if f.WasRegistered && !f.isRegistered() {
			return oauth.InvalidRequest("the client or its redirect URI was removed during this sign-in; start again from the application")
		}
		return nil
	}},
	{Name: "interaction.same-browser", Spec: "RFC 6749 10.12", Check: func(f *flow) *oauth.Error {
		if !oauth.SameSecret(f.Interaction.Browser, f.Call.Browser()) {
			return oauth.InvalidRequest("this sign-in began in another browser, or cookies are off; keep cookies between the pages")
		}
		return nil
	}},
}

// isRegistered asks the directory, and not the client as a fault has edited it.
func (f *flow) isRegistered() bool {
	client := f.Directory.Client(f.Auth.ClientID)
	return client != nil && (f.Auth.RedirectURI == "" || client.MayRedirectTo(f.Auth.RedirectURI))
}

var passwordRules = []need{
	{Name: "login.password", Spec: "OIDC Core 3.1.2.3", Check: func(f *flow) *oauth.Error {
		if !f.HasUser() || f.User.Anonymous || !oauth.SameSecret(f.User.Password, f.Param("password")) {
			return oauth.Refuse("access_denied", "The username or password is wrong.")
		}
		return nil
	}},
}

var totpRules = []need{
	{Name: "login.totp", Spec: "RFC 6238", Check: func(f *flow) *oauth.Error {
		options := totp.ValidateOpts{Period: 30, Skew: 1, Digits: otp.DigitsSix}
		if ok, _ := totp.ValidateCustom(strings.ReplaceAll(f.Param("otp"), " ", ""), f.User.TOTPKey(), f.Now, options); !ok {
			return oauth.Refuse("access_denied", "That code is wrong.")
		}
		return nil
	}},
}

// Answer receives the forms of the login, sign-up, TOTP and consent pages.
func Answer(c *core.Call) *oauth.Error {
	id := c.Param("interaction")
	interaction, ok := c.Store.Interactions.Get(id)
	if !ok {
		return staleInteraction()
	}
	c.Auth = interaction.Request
	c.Identify(c.Auth.ClientID)
	f := &flow{Call: c, id: id, Interaction: interaction, session: c.Session()}
	if refusal := core.Apply(c, answerRules, f); refusal != nil {
		return refusal
	}
	if c.Param("decision") == "deny" && c.Does(denialRefuses) {
		return f.finish(oauth.Refuse("access_denied", "the user declined"))
	}
	switch step := c.Param("step"); {
	case step == "login":
		return f.answerPassword()
	case step == "pick" && c.Settings.Login.OneClick:
		return f.answerPick()
	case step == "signup" && f.signingUp():
		return f.answerSignUp()
	case step == "totp" && f.AwaitingTOTP != nil:
		return f.answerTOTP()
	case step == "consent" && f.session != nil && f.ConsentFor == f.session.Login.SessionID:
		// A denial gets this far only under a fault.
		f.consented = c.Param("decision") == "allow" || c.Param("decision") == "deny"
	}
	return f.advance()
}

// retry shows a page again, and keeps the reason for the log.
func (f *flow) retry(refusal *oauth.Error, show func(problem string)) *oauth.Error {
	f.Refusal = refusal
	show(refusal.Description)
	return nil
}

func (f *flow) answerPassword() *oauth.Error {
	if user := f.Directory.FindUser(strings.TrimSpace(f.Param("username"))); user != nil {
		f.User = user
	}
	if refusal := core.Apply(f.Call, passwordRules, f); refusal != nil {
		return f.retry(refusal, f.showLogin)
	}
	if !f.HasUser() {
		return f.passFirstFactor(f.AnyLogin())
	}
	return f.passFirstFactor(passwordLogin(f.User, f.Now))
}

func (f *flow) answerPick() *oauth.Error {
	if f.UseUser(f.Param("user")); !f.HasUser() || f.User.Anonymous {
		return f.retry(oauth.Refuse("access_denied", "There is no such user."), f.showLogin)
	}
	login := passwordLogin(f.User, f.Now)
	if text := strings.TrimSpace(f.Param("claims")); text != "" {
		claims, err := oauth.ParseObject([]byte(text))
		if err != nil {
			return f.retry(oauth.InvalidRequest("The claims must be a JSON object: %v.", err), f.showLogin)
		}
		login.Claims = claims
	}
	return f.passFirstFactor(login)
}

func (f *flow) answerSignUp() *oauth.Error {
	email := strings.TrimSpace(f.Param("email"))
	if !strings.Contains(email, "@") || len(email) > 254 || f.Param("password") == "" || len(f.Param("password")) > 254 {
		return f.retry(oauth.InvalidRequest("Give an email address and a password, of at most 254 characters each."), f.showLogin)
	}
	if f.Directory.FindUser(email) != nil {
		return f.retry(oauth.InvalidRequest("That email address is taken."), f.showLogin)
	}
	user := directory.User{
		Username: email, Password: f.Param("password"), Subject: "usr_" + oauth.Random(),
		Claims: map[string]any{"email": email, "email_verified": false, "preferred_username": email},
	}
	if err := f.Directory.SignUp(user); err != nil {
		return f.retry(oauth.InvalidRequest("%v", err), f.showLogin)
	}
	f.UseUser(email)
	return f.passFirstFactor(passwordLogin(f.User, f.Now))
}

func (f *flow) passFirstFactor(login store.Login) *oauth.Error {
	if f.User.RequireTOTP {
		f.AwaitingTOTP = &login
		f.showTOTP("")
		return nil
	}
	f.signIn(login)
	return f.advance()
}

func (f *flow) answerTOTP() *oauth.Error {
	f.UseUser(f.AwaitingTOTP.Username)
	// A step-up adds to a session, so it cannot outlive it.
	if id := f.AwaitingTOTP.SessionID; id != "" && (f.session == nil || f.session.Login.SessionID != id) {
		return f.advance()
	}
	if refusal := core.Apply(f.Call, totpRules, f); refusal != nil {
		return f.retry(refusal, f.showTOTP)
	}
	f.signIn(withSecondFactor(*f.AwaitingTOTP, f.Now))
	return f.advance()
}

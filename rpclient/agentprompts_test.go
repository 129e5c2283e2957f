package rpclient

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

// markupCase is a page given inline, and the walk that it must lead to.
type markupCase struct {
	markup string
	pageCase
}

func (c markupCase) check(t *testing.T, driver Driver, agent UserAgent) {
	t.Helper()
	c.page, c.serve = "case", func(site *fixtureSite) { site.serveMarkup("/case", c.markup) }
	c.pageCase.check(t, driver, agent)
}

// serveMarkup serves a page, in which FORM opens a form that the site notes.
func (s *fixtureSite) serveMarkup(path, markup string) {
	s.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, "<!doctype html>"+strings.ReplaceAll(markup, "FORM", `<form method="post" action="/submit">`))
	})
}

func walks(met, sent, markup string) markupCase {
	return markupCase{markup, pageCase{met: met, sent: sent}}
}

func checkMarkup(t *testing.T, cases map[string]markupCase) {
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for name, c := range cases {
			t.Run(name, func(t *testing.T) { c.check(t, driver, agent) })
		}
	})
}

func TestAgentsDeclinePrompts(t *testing.T) {
	const declined = "prompt callback"
	checkMarkup(t, map[string]markupCase{
		"stay signed in": walks(declined, "a=no", `FORM<div role="heading" aria-level="1">Stay signed in?</div>
			<div>Do this to reduce the number of times you are asked to sign in.</div>
			<label><input type="checkbox" name="DontShowAgain"> Don't show this again</label>
			<button name="a" value="no">No</button><button name="a" value="yes">Yes</button></form><footer><a href="/terms">Terms of use</a></footer>`),
		"keep me signed in": walks(declined, "a=no", `<h2>Keep me signed in</h2><p>Select 'Stay signed in' to skip login on this device.</p>
			<a class="button" href="/submit?a=yes">Stay signed in</a><a class="button" href="/submit?a=no">Don't stay signed in</a>`),
		"only a yes":     walks(declined, "a=yes", `<h1>Angemeldet bleiben?</h1>FORM<button name="a" value="yes">Ja</button></form>`),
		"trust a device": walks(declined, "a=no", `<p>Trust this browser for 30 days?</p>FORM<button name="a" value="yes">Yes, trust it</button><button name="a" value="no">No, don't</button></form>`),
		"passkey": walks(declined, "a=snooze", `<header><h1>Log in faster on this device</h1></header><p>Use your fingerprint or face.</p>FORM
			<button name="a" value="enrol">Continue</button><button name="a" value="never">Not on this device</button>
			<button name="a" value="snooze">Remind me later</button></form>`),
		"passkey, without": walks(declined, "a=skip", `<h1>Create a passkey for Example</h1><ul><li>No need to remember a password</li></ul>FORM
			<button name="a" value="enrol">Create a passkey</button><button name="a" value="skip">Continue without passkeys</button></form>`),
		"passkey, a link": walks(declined, "a=skip", `<a href="#main">Skip to main content</a><h1>Set up a passkey</h1>
			FORM<button name="a" value="enrol">Set up</button></form><a href="/submit?a=skip">Not now</a>`),
		"MFA for access": walks(declined, "a=skip", `<h1>More information required</h1><p>Your organization needs more information before you get access to apps.</p>
			<a href="/submit?a=skip">Skip for now (14 days until this is required)</a><a href="/submit?a=other">Use a different account</a>FORM<button>Next</button></form>`),
		"MFA with a field": walks(declined, "a=skip&otp=", `<h1>Set up two-factor authentication</h1><p>Scan the QR code.</p>
			FORM<input name="otp"><button name="a" value="enrol">Verify</button><button name="a" value="skip">Skip for now</button></form>`),
		"MFA by choice": walks(declined, "skip=true", `<h1>2-Faktor-Authentifizierung einrichten</h1>FORM<label><input type="radio" name="provider" value="0"> App</label>
			<button name="skip" value="true">überspringen</button><button>weiter</button></form>`),
		"a recovery address": walks(declined, "a=skip&email=", `<h1>Add a recovery email</h1>FORM<input type="email" name="email"><button>Next</button><button name="a" value="skip">Maybe later</button></form>`),
		"demanded MFA":       walks("prompt", "", `<h1>Mobile Authenticator Setup</h1><p>Scan the barcode.</p>FORM<input name="totp"><input type="submit" value="Submit"></form>`),
		"demanded passkey":   walks("prompt", "", `<h1>Passkey registration</h1>FORM<button>Continue</button><button name="a" value="x">Delete account</button></form>`),
		"a challenge is none": walks("totp callback", `otp=\d{6}`, `<h1>Two-factor authentication</h1>FORM<input name="otp"><button>Verify</button></form>
			<a href="/submit?a=skip">Skip</a>`),
		"a consent is none": walks("consent callback", "a=yes", `<h1>Passkey Setup Demo wants to access your account</h1><ul><li>Stay signed in</li></ul>
			FORM<button name="a" value="no">Not now</button><button name="a" value="yes">Allow</button></form>`),
	})
}

func TestAgentsConfirmANewLogin(t *testing.T) {
	const confirmed = "login callback"
	until := walks("login", "", `<h1>Sign in again</h1>FORM<button>Continue</button></form>`)
	until.visit.Until = LoginPage
	checkMarkup(t, map[string]markupCase{
		"counts as a login": until,
		"renew": walks(confirmed, "confirm=1", `<div class="message message-positive alert">This application needs a more recent authentication. Do you want to reauthenticate?</div>
			FORM<input type="hidden" name="confirm" value="1"><button class="btn">Renew session</button><a class="btn" href="/submit?portal=1">Go to portal</a></form>`),
		"it's you": walks(confirmed, "a=yes", `<nav><a href="/submit?a=out">Sign out</a></nav><h1>Confirm it’s you</h1><p>Signed in as alice.</p>
			FORM<button name="a" value="no">Cancel</button><button name="a" value="yes">Continue</button></form>`),
		"in the text": walks(confirmed, "a=yes", `<h1>Example ID</h1><p>You are already signed in. The application wants to have you log in again.</p>
			FORM<button name="a" value="yes">Yes</button><button name="a" value="no">No</button></form>`),
		"a scope is none": walks("consent callback", "a=yes", `<h1>Example App</h1><p>is requesting access to:</p><ul><li>Verify your identity</li>
			<li>Keep working without you having to sign in again</li></ul>FORM<button name="a" value="no">Cancel</button><button name="a" value="yes">Continue</button></form>`),
		"a logout is none": walks("other", "", `<h1>You have been signed out</h1><a class="btn" href="/submit">Sign in again</a>`),
		"an error is none": walks("other", "", `<h1>Sign in</h1><p>Invalid redirect_uri.</p><a class="btn" href="/submit">Log in again</a>`),
	})
}

func TestAgentsGoToAnUpstreamProvider(t *testing.T) {
	const met, login = "login login callback", `href="/login-no-button"`
	checkMarkup(t, map[string]markupCase{
		"a link":           walks(met, sentLogin, `<h1>Welcome</h1><a `+login+`>Sign in with Corporate SSO</a><a href="/help">Need help?</a>`),
		"a well-known one": walks(met, sentLogin, `<h1>Sign in to Example</h1><a class="btn" `+login+`>Continue with Google</a><a class="btn" href="/submit">Cancel</a>`),
		"a bare name":      walks(met, sentLogin, `<h1>Log in</h1><a class="button" `+login+`><img alt="Acme Directory"></a><a href="/privacy">Privacy</a>`),
		"a form":           walks(met, "idp=corp "+sentLogin, `<form method="post" action="/submit?next=/login-no-button"><button name="idp" value="corp">Log in</button></form>`),
		"several":          walks("login", "", `<h1>Sign in</h1><a href="/submit">Continue with Google</a><a href="/submit">Continue with Okta</a>`),
		"a circle":         walks("login login login", "", `<h1>Sign in</h1><a href="/case">Continue with Okta</a>`),
		"a password instead": walks(met, sentLogin, `<h1>Verify it's you with a security method</h1>
			<a class="button" href="/submit">Use a security key</a><a class="button" `+login+`>Use your password</a>`),
	})
}

func TestAgentsChooseTheUsersAccount(t *testing.T) {
	const other = `<a href="/login-no-button">Use another account</a>`
	stranger := walks("account login callback", "password=pw&username=alice%40example.com", `<h1>Pick an account</h1>
		FORM<button name="u" value="1"><span>M.</span><span>malice@example.com</span></button></form>`+other)
	stranger.visit.User = &User{Username: "alice@example.com", Password: "pw"}
	checkMarkup(t, map[string]markupCase{
		"by name": walks("account callback", "u=2", `<h1>Choose an account</h1><p>to continue to App</p>FORM<button name="u" value="1">bob@example.com</button>
			<button name="u" value="x">Remove alice</button><button name="u" value="2">alice@example.com</button></form>`+other),
		"by radio": walks("account callback", "u=2", `<h1>Select account</h1>FORM<label><input type="radio" name="u" value="1" checked>bob</label>
			<label><input type="radio" name="u" value="2">alice</label><button>Continue</button></form>`),
		"continue as":       walks("account callback", "u=1", `<h1>Welcome back</h1>FORM<button name="u" value="1">Continue as A. Liddell</button></form>`+other),
		"never a stranger":  stranger,
		"a consent is none": walks("consent callback", "u=1", `<h1>App wants to access your profile</h1>FORM<button name="u" value="1">Continue as alice</button></form>`+other),
	})
}

func TestAgentsAnswerCrowdedConsentPages(t *testing.T) {
	const yes, no = `name="a" value="y"`, `name="a" value="n"`
	cases := map[string]markupCase{}
	for name, markup := range map[string]string{
		"menus": `<nav class="navbar"><form action="/submit"><input name="q"><button>OK</button></form><button aria-haspopup="true">alice</button>
			FORM<button name="out">Sign out</button><button name="x">Cancel</button></form></nav><h1>Continue to App?</h1><p>It will see your email.</p>
			FORM<button ` + no + `>Cancel</button><button ` + yes + `>Continue</button></form><footer>FORM<select name="l"><option>en</select><button>Continue</button></form></footer>`,
		"other buttons": `<h1>App is requesting access</h1>FORM<button name="x">Consent settings</button><button name="x">Don't show details</button>
			<button name="x">Yes, revoke all access</button><button name="x">Cancel subscription</button><button name="x">Switch account</button>
			<button ` + yes + `>Continue</button><button ` + no + `>No thanks</button></form>`,
		"deny and cancel": `<h1>Authorize</h1><div>FORM<button name="x">Cancel</button></form></div>
			FORM<button ` + yes + `>Authorize GitHub Sync</button><button ` + no + `>Deny</button></form>`,
		"a second question": `<div><h1>Grant access to App</h1>FORM<button ` + yes + `>Accept</button><button ` + no + `>Cancel</button></form></div>
			<div><p>Was this page useful?</p>FORM<button name="x">Yes</button><button name="x">No</button></form></div>`,
		"a card's footer": `<div id="cookie-notice">FORM<button name="x">Accept</button><button name="x">Reject</button></form></div>
			<div><h1>App needs your permission</h1><button type="button">Learn more</button>
			<footer><a href="/submit?a=n">Cancel and return to App</a>FORM<button ` + yes + `>Allow</button></form></footer></div>`,
	} {
		for answer, deny := range map[string]bool{"a=y": false, "a=n": true} {
			c := walks("consent callback", answer, markup)
			c.visit.Deny = deny
			cases[name+" "+answer] = c
		}
	}
	checkMarkup(t, cases)
}

func TestAgentsTellANoticeFromADeviceForm(t *testing.T) {
	const form = `<h1>Connect a device</h1><form method="post" action="/submit?next=%s"><input name="user_code">%s</form>`
	const proceed, answer = `<button>Continue</button>`, `<button name="a" value="y">Approve</button><button name="a" value="n">Deny</button>`
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for name, c := range map[string]struct{ before, after, buttons, met, sent string }{
			"success":            {"", `<div class="alert alert-success" role="alert">Device approved.</div>`, proceed, "device other", "user_code=WDJB"},
			"unmarked success":   {"", `<p>You may now return to your device.</p>`, answer, "device other", "a=y&user_code=WDJB"},
			"unknown words":      {"", `<p>Tækið er tengt.</p>`, answer, "device other", "a=y&user_code=WDJB"},
			"an earlier success": {`<p class="alert success">Device approved.</p>`, `<p>Success!</p>`, proceed, "device other", "user_code=WDJB"},
			"a refusal":          {"", `<p role="alert">That code is not valid.</p>`, answer, "device device", "a=y&user_code=WDJB"},
		} {
			t.Run(name, func(t *testing.T) {
				pageCase{page: "before", visit: Visit{UserCode: "WDJB"}, met: c.met, sent: c.sent, serve: func(site *fixtureSite) {
					site.serveMarkup("/before", c.before+fmt.Sprintf(form, "/after", c.buttons))
					site.serveMarkup("/after", c.after+fmt.Sprintf(form, "/after", c.buttons))
				}}.check(t, driver, agent)
			})
		}
	})
}

func TestAgentsFindControlsByLabel(t *testing.T) {
	const markup = `<code>x</code>FORM<label for="w">Code</label><input id="w" name="w"><label>Región <select name="r"><option value="1">North<option value="2">South</select></label>
		<label><input type="checkbox" name="t"> I have read it</label>
		<button name="a" value="n">Don't go there</button><button name="a" value="y"><b>Go there!</b></button></form>`
	cases := map[string]markupCase{}
	for _, prefix := range []string{"", "label=", "text="} {
		c := walks("other callback", "a=y&r=2&t=on&w=acme", markup)
		c.visit.Script = []Step{{Fill: prefix + "Code", Value: "acme"}, {Fill: prefix + "Region", Value: "South"}, {Click: prefix + "I have read it"}, {Click: prefix + "go there"}}
		cases["prefix "+prefix] = c
	}
	checkMarkup(t, cases)
}

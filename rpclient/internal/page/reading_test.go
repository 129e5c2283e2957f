package page

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"
	"pgregory.net/rapid"
)

func parse(markup string) *Document {
	root, _ := html.Parse(strings.NewReader(markup))
	return &Document{URL: &url.URL{Path: "/page"}, Status: 200, Root: root}
}

// summary is the kind, then each control that was found, by its label or else its name.
func summary(d *Document) string {
	r := d.Read(Selectors{}, "WDJB-MJHT")
	parts := []string{string(r.Kind)}
	for _, field := range r.Fields() {
		parts = append(parts, Attr(field, "name"))
	}
	for i, button := range []*html.Node{r.Submit, r.Allow.Press, r.Deny.Press, r.Skip} {
		if button != nil {
			parts = append(parts, fmt.Sprintf("%s=%s", []string{"submit", "allow", "deny", "skip"}[i], d.Label(button)))
		}
	}
	return strings.Join(parts, " ")
}

func TestRead(t *testing.T) {
	for _, c := range []struct{ want, markup string }{
		{"login loginName submit=next", `<h1>Welcome back</h1><form><input name=loginName><button>register</button><button>next</button></form>`},
		{"login identifier submit=Next", `<h2>Sign In</h2><form><input name=identifier><input type=submit value=Next><a class=button href=#>Sign in with a card</a></form>`},
		{"login credentials.passcode submit=Verify", `<form><input type=password name=credentials.passcode><input type=submit value=Verify></form>`},
		{"login email password submit=Log in", `<form><input type=email name=email><input type=password name=password>
			<input type=submit id=reject value="Deny access"><input type=submit id=accept value="Log in"></form>`},
		{"login u p submit=Sign in", `<input name=u><input name=p type=password><button type=button>Forgot password?</button><button type=button>Sign in</button>`},
		{"login u p submit=Log in", `<form><input name=u><input name=p type=password autocomplete=new-password><button>Log in</button></form>`},
		{"login u p submit=Continue", `<h1>Hello</h1><form><input name=u><input name=p type=password><button>Continue</button></form><h3>Create an account</h3>`},
		{"login u p submit=Áfram", `<form><input name=u><input name=p type=password><button>Sign up</button><button>Áfram</button></form>`},
		{"login u p submit=Go", `<form class="hidden md:block"><input name=u><input name=p type=password><button>Go</button></form>`},
		{"login username password submit=Login", `<form><input name=username><input name=password><button>Login</button></form>`},
		{"sign-up", `<form><input name=email><input type=password><input type=password><button>Áfram</button></form>`},
		{"sign-up", `<form><input name=email><input type=password autocomplete=new-password><button>Continue</button></form>`},
		{"sign-up", `<form><input name=email><input type=password><button>Registrieren</button></form>`},
		{"sign-up", `<h1>Sign up</h1><form><input name=email><button>Continue</button></form>`},
		{"other", `<h1>Update password</h1><form><input type=password><input type=password><button>Submit</button></form>`},
		{"other", `<h1>Forgot your password?</h1><form><input name=username><button>Submit</button></form>`},
		{"other", `<form><input name=postal_code><button>Continue</button></form>`},

		{"totp otp submit=Sign In", `<input name=username readonly><form><input name=otp><input type=submit value="Sign In"></form>`},
		{"totp code submit=Continue", `<h1>Two-factor check on your device</h1><form><input name=code><button>Continue</button></form>`},
		{"device device_user_code submit=Submit", `<form><input name=device_user_code><input type=submit value=Submit></form>`},
		{"device user_code submit=Approve allow=Approve deny=Deny", `<form><input name=user_code><button>Deny</button><button>Approve</button></form>`},
		{"device allow=Confirm deny=Cancel", `<h1>Device confirmation</h1><form><input name=code readonly><button>Cancel</button><button>Confirm</button></form>`},

		{"consent allow=Yes deny=No", `<form><input type=submit name=accept value=Yes><input type=submit name=cancel value=No></form>`},
		{"consent allow=Yes, Allow deny=No, Do Not Allow", `<a href=/logout>Logout</a><form><input name=Description placeholder="Name of device">
			<button value=yes>Yes, Allow</button><button value=no>No, Do Not Allow</button></form>`},
		{"consent allow=Submit Consent deny=Cancel", `<form><button>Submit Consent</button><button type=button>Cancel</button></form>`},
		{"consent allow=Continue", `<p>The app needs these permissions</p><button>Not you? Log out</button><button>Continue</button>`},
		{"consent allow=Leyfa deny=Hafna", `<form><button name=a value=deny>Hafna</button><button name=a value=allow>Leyfa</button></form>`},
		{"consent allow=Allow", `<button>Allow</button><button>Allow, and don't ask again</button>`},
		{"other", `<button>Allow reading</button><button>Allow writing</button><button>Deny</button>`},
		{"other", `<button>Nu accept</button>`},
		{"prompt skip=Not now", `<h1>Set up a passkey</h1><button>Continue</button><button>Not now</button>`},
		{"other", `<p role=alert>Access to this app was refused</p><button>OK</button>`},

		{"consent allow=Continue deny=Cancel", `<h1>App needs your permission</h1><button>Allow notifications</button><button>Continue</button><button>Cancel</button>`},
		{"consent allow=Continue deny=Not now", `<h1>App would like to</h1><ul><li>See your profile</ul><button>Not now</button><button>Continue</button>`},

		{"prompt skip=Continue", `<h2>Set up security methods</h2><h3>Optional</h3><a class=button href=#>Set up</a><a class=button href=#>Continue</a>`},
		{"prompt skip=No", `<h1>Want to use a passkey next time?</h1><button>Yes</button><button>No</button>`},
		{"prompt skip=Cancel", `<h1>Acme</h1><p>You have successfully signed in. Add a passkey?</p><button>OK</button><button>Cancel</button>`},
		{"prompt skip=Skip for now", `<title>Sign in</title><p>Set up multi-factor authentication</p><input name=code><button>Verify</button><a href=/s>Skip for now</a>`},
		{"prompt skip=Continue as alice", `<h1>Sign in</h1><button>Continue as alice</button>`},
		{"login submit=Continue", `<h1>Re-authentication required</h1><p>Your session is invalid for this app.</p><button>Continue</button>`},
		{"login", `<h1>Acme</h1><p>Use your company account.</p><button>Continue to Acme ID</button>`},
		{"login", `<h1>Log in</h1><a href=/ldap><button>Log in with Help Desk LDAP</button></a>`},
		{"other", `<h1>Sign in</h1><p>The request could not be completed.</p><a href=/login>Sign in</a>`},
		{"other", `<h1>Sign in</h1><p>Register the redirect URI first.</p><a class=btn href=/>Continue</a>`},

		{"logout allow=Logout", `<h1>Logging out</h1><form><input type=submit name=confirmLogout value=Logout></form>`},
		{"logout allow=Yes", `<p>Would you like to logout of Example?</p><form><button>Yes</button></form>`},
		{"logout allow=Abmelden deny=Angemeldet bleiben", `<h1>Abmelden</h1><button>Angemeldet bleiben</button><button>Abmelden</button>`},
		{"logout allow=Log out deny=Don't log out", `<h1>Log out?</h1><button>Don't log out</button><button>Log out</button>`},
		{"other", `<h1>Sign-out complete</h1><button>Continue</button>`},
		{"other", `<h1>Your account</h1><button>Log out</button>`},
	} {
		if got := summary(parse(c.markup)); got != c.want {
			t.Errorf("got %q, want %q from\n%s", got, c.want, c.markup)
		}
	}
}

func TestAllowAndDenyAreNeverConfused(t *testing.T) {
	for _, pair := range [][2]string{
		{"Allow Access", "Don’t Allow"}, {"I agree", "I do not agree"}, {"Authorize app", "No, thanks"}, {"Agree", "Disagree"},
		{"Zugriff erlauben", "Nicht erlauben"}, {"Weiter", "Abbrechen"}, {"Autoriser", "Ne pas autoriser"}, {"Sí, permitir", "No permitir"},
		{"Permitir", "Não permitir"}, {"Consenti", "Non consentire"}, {"Akkoord", "Niet akkoord"}, {"Tillåt", "Tillåt inte"},
		{"Salli", "Älä salli"}, {"Zezwól", "Nie zezwalaj"}, {"Ano", "Ne"}, {"İzin ver", "İzin verme"}, {"Разрешить", "Не разрешать"},
		{"同意する", "同意しない"}, {"允许", "不允许"}, {"同意", "不同意"}, {"허용", "허용 안함"}, {"السماح", "عدم السماح"},
	} {
		want := fmt.Sprintf("consent allow=%s deny=%s", pair[0], pair[1])
		for first := range 2 {
			if got := summary(parse(fmt.Sprintf("<button>%s</button><button>%s</button>", pair[first], pair[1-first]))); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}

func TestNoLabelWithARefusalIsPressedToAllow(t *testing.T) {
	positive := rapid.SampledFrom(slices.Concat(allowWords, yesWords, nextWords))
	labels := rapid.Custom(func(t *rapid.T) string {
		parts := []string{positive.Draw(t, "positive"), rapid.SampledFrom(denyWords).Draw(t, "negative")}
		return strings.Join(rapid.Permutation(parts).Draw(t, "order"), " ")
	})
	for seed := range 500 {
		label := labels.Example(seed)
		d := parse(fmt.Sprintf("<h1>Consent</h1><button name=allow>%s</button><button>Cancel</button>", label))
		if d.Read(Selectors{}, "").Allow.Press != nil {
			t.Errorf("%q allows", label)
		}
	}
}

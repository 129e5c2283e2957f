package check

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// loginAdvice is what to do about a failed login, and the lines of the target file that would do it.
type loginAdvice struct{ remedy, yaml string }

// loginAdviser finds the likeliest cause of a failed login.
type loginAdviser struct {
	response *Response
	user     target.User
	app      *App
	config   *target.Config
	http     bool
}

const (
	headersYAML = "network:\n  headers:\n    X-Gateway-Key: ${GATEWAY_KEY}  # whichever header it wants\n"
	emailYAML   = "hooks:\n  read_email:\n    command: [./newest-email.sh, \"{user}\"]\n"
	passkeyYAML = "    passkey:\n      credential_id: ${PASSKEY_ID}\n      private_key: ${PASSKEY_KEY}\n      user_handle: ${PASSKEY_USER_HANDLE}\n"
	// otherChoices is how many further controls a step's comment names.
	otherChoices = 4
)

var (
	aboutOrigin  = regexp.MustCompile(`(?i)cross[- ]?(origin|site)|csrf|xsrf|forgery|\b(origin|referr?er)\b`)
	aboutClient  = regexp.MustCompile(`(?i)client|redirect|callback|application`)
	aboutScope   = regexp.MustCompile(`(?i)invalid[_ ]scope|scope.* (invalid|unknown|not allowed)`)
	aboutCaptcha = regexp.MustCompile(`(?i)captcha|not a robot|you are (a )?human|turnstile`)
)

func (a loginAdviser) advise() loginAdvice {
	page, refusal, obstacle := a.response.Page(), a.response.Refusal, cmp.Or(a.response.Obstacle, &rpclient.Obstacle{})
	switch {
	case refusal != nil && refusal.Cause == rpclient.WrongCredentials:
		return loginAdvice{
			fmt.Sprintf("The page refuses the user's name or password (%q). Correct them in the target file, or with --user and --password:", refusal.Words),
			a.userYAML("    password: ${OPVET_PASSWORD}\n"),
		}
	case refusal != nil && refusal.Cause == rpclient.AccountLocked:
		return loginAdvice{
			fmt.Sprintf("The page says that the account is locked (%q). Unlock it or wait. If the provider limits logins, slow them down:", refusal.Words),
			"limits:\n  logins_per_minute: 10\n",
		}
	case a.response.Returned():
		return a.forError(a.response.errorWords(), 0)
	case aboutCaptcha.MatchString(cmp.Or(page.Alert, page.Text)) && (page.Alert != "" || obstacle.Need == rpclient.NeedsSteps):
		return loginAdvice{"The page wants a CAPTCHA solved. Turn it off for this user, or send the header that bypasses it:", headersYAML}
	case page.Status >= http.StatusBadRequest && (obstacle.Need == rpclient.NeedsSteps || obstacle.Need == ""), page.Alert != "" && aboutOrigin.MatchString(page.Alert):
		return a.forError(page.Text, page.Status)
	}
	return a.forNeed(page, obstacle)
}

func (a loginAdviser) forNeed(page rpclient.Page, obstacle *rpclient.Obstacle) loginAdvice {
	need := obstacle.Need
	if a.user.Password == "" && a.user.Passkey != nil && a.http && need != rpclient.NeedsEmail {
		need = rpclient.NeedsBrowser
	}
	switch need {
	case rpclient.NeedsPassword:
		return loginAdvice{"Give the user a password, in the target file or with --password:", a.userYAML("    password: ${OPVET_PASSWORD}\n")}
	case rpclient.NeedsTOTP:
		return loginAdvice{"Give the key that the provider showed beside its QR code, and check this machine's clock:", a.userYAML("    totp_secret: ${OPVET_TOTP_SECRET}\n")}
	case rpclient.NeedsEmail:
		return loginAdvice{"Give a hook that prints the user's newest email, or only its code or link:", emailYAML}
	case rpclient.NeedsPasskey:
		return loginAdvice{"Give a passkey that the provider has on record for the user, and run with --agent browser:", a.userYAML(passkeyYAML)}
	case rpclient.NeedsBrowser:
		return loginAdvice{remedy: "Run with --agent browser: the http agent runs no JavaScript and holds no passkey. The target file needs no change."}
	case rpclient.NeedsAccountSetUp:
		return loginAdvice{
			"The provider wants the account created or something enrolled. Do that once by hand, and give what the user then signs in with:",
			a.userYAML("    totp_secret: ${OPVET_TOTP_SECRET}  # if it is an authenticator app\n"),
		}
	case rpclient.NeedsAnswer:
		return loginAdvice{"Name the controls that answer the page:", a.answersYAML(obstacle.Controls)}
	}
	if len(obstacle.Fields)+len(obstacle.Controls) == 0 {
		return a.forError(page.Text, page.Status)
	}
	remedy := "Say in the target file what to do on this page:"
	if a.response.Refusal != nil {
		remedy = "The form came back, and its words do not say that the credentials are wrong. If a field or the right button was missed, name it:"
	}
	if a.http && strings.Contains(page.HTML, "<script") {
		remedy = "The http agent runs no JavaScript, so try --agent browser. " + remedy
	}
	return loginAdvice{remedy, a.stepsYAML(obstacle)}
}

// forError reads an error page, or an error that was sent to the app.
func (a loginAdviser) forError(words string, status int) loginAdvice {
	switch {
	case aboutOrigin.MatchString(words) && status != 0:
		return loginAdvice{
			"The provider took the request for a forged one, which says nothing of the user's credentials. " +
				"Behind a proxy, it may not know the address that it is reached at. Give the issuer by its public address:",
			"issuer: " + yamlText(a.config.Issuer) + "  # as a user's browser reaches it\n",
		}
	case status >= http.StatusInternalServerError || strings.HasPrefix(words, "server_error"):
		return loginAdvice{"The provider failed; its log has the cause. If it was overloaded, slow down:", "limits:\n  requests_per_second: 5\n"}
	case aboutScope.MatchString(words):
		return loginAdvice{"Allow the client the scopes of the request, or list those that every request needs:", "scopes: [openid]\n"}
	case strings.HasPrefix(words, "access_denied"):
		return loginAdvice{
			"The provider denied the request. Give the user access to this client. If the evidence shows that the agent pressed the wrong button, name the right one:",
			a.answersYAML(nil),
		}
	case !aboutClient.MatchString(words) && (status == http.StatusUnauthorized || status == http.StatusForbidden):
		return loginAdvice{"The provider, or a gateway before it, refused the request. If a gateway wants a header, give it:", headersYAML}
	case !aboutClient.MatchString(words) && strings.HasPrefix(words, "invalid_request"):
		return loginAdvice{"If every request needs a parameter of the provider's own, give it:", "authorization_parameters:\n  audience: https://api.example.com  # whichever it wants\n"}
	}
	return loginAdvice{
		"Check that the provider knows this client, and has exactly this redirect URI for it:",
		fmt.Sprintf("clients:\n  - id: %s\n    secret: ${OPVET_CLIENT_SECRET}\n    redirect_uri: %s\n", yamlText(a.app.ID), yamlText(a.app.RedirectURI)),
	}
}

func (a loginAdviser) userYAML(lines string) string {
	return "users:\n  - username: " + yamlText(a.user.Username) + "\n" + lines
}

func (a loginAdviser) answersYAML(controls []string) string {
	allow, deny := "label=Allow", "label=Deny"
	if len(controls) > 1 {
		allow, deny = controls[0], controls[len(controls)-1]
	}
	return fmt.Sprintf("login:\n  selectors:\n    allow: %s\n    deny: %s\n", yamlText(allow), yamlText(deny))
}

var (
	passwordField = regexp.MustCompile(`(?i)passw|pwd|passphrase|secret`)
	usernameField = regexp.MustCompile(`(?i)user|e-?mail|login|account`)
)

func (a loginAdviser) stepsYAML(obstacle *rpclient.Obstacle) string {
	var yaml strings.Builder
	yaml.WriteString("login:\n  steps:\n")
	if len(a.config.Login.Steps) > 0 {
		yaml.WriteString("    # Steps run in order: put these among the others where this page comes.\n")
	}
	for _, field := range obstacle.Fields[:min(len(obstacle.Fields), otherChoices)] {
		value := `"..."  # what a user would type`
		if passwordField.MatchString(field) {
			value = `"{password}"`
		} else if usernameField.MatchString(field) {
			value = `"{username}"`
		}
		fmt.Fprintf(&yaml, "    - fill: %s\n      value: %s\n", yamlText(field), value)
	}
	for _, box := range obstacle.Boxes {
		fmt.Fprintf(&yaml, "    - click: %s\n", yamlText(box))
	}
	for i, control := range obstacle.Controls[:min(len(obstacle.Controls), 1+otherChoices)] {
		if i == 0 {
			fmt.Fprintf(&yaml, "    - click: %s\n", yamlText(control))
		} else {
			fmt.Fprintf(&yaml, "    # or click: %s\n", yamlText(control))
		}
	}
	return yaml.String()
}

// yamlText quotes text from a page so that the target file reads it as that text, and not as a variable.
func yamlText(text string) string { return strconv.Quote(strings.ReplaceAll(text, "${", "$${")) }

// errorWords are the error that came back to the app, with its description.
func (r *Response) errorWords() string {
	return strings.TrimSpace(r.Get("error") + " " + r.Get("error_description"))
}

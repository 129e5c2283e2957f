package target

import (
	"errors"

	"github.com/opvet/opvet/rpclient"
)

// Login is for pages that the user agent does not understand by itself.
type Login struct {
	Selectors Selectors `yaml:"selectors"`
	Steps     []Step    `yaml:"steps"`
}

// Selectors name controls, in CSS or by their visible labels.
type Selectors struct {
	Username string `yaml:"username"`
	Password string `yaml:"password"`
	TOTP     string `yaml:"totp"`
	UserCode string `yaml:"user_code"`
	Submit   string `yaml:"submit"`
	Allow    string `yaml:"allow"`
	Deny     string `yaml:"deny"`
	Logout   string `yaml:"logout"`
}

// Step fills one field or presses one control.
type Step struct {
	Fill  string `yaml:"fill"`
	Value string `yaml:"value"`
	Click string `yaml:"click"`
}

// Validate reports selectors that are neither CSS nor labels.
func (s Selectors) Validate() error {
	return validSelectors(s.Username, s.Password, s.TOTP, s.UserCode, s.Submit, s.Allow, s.Deny, s.Logout)
}

// Validate reports what is wrong with the step.
func (s Step) Validate() error {
	if (s.Fill == "") == (s.Click == "") || s.Click != "" && s.Value != "" {
		return errors.New("a step has either fill with value, or click")
	}
	return validSelectors(s.Fill, s.Click)
}

func validSelectors(selectors ...string) error {
	var problems []error
	for _, selector := range selectors {
		problems = append(problems, rpclient.CheckSelector(selector))
	}
	return errors.Join(problems...)
}

// ForAgent returns the settings as a user agent takes them.
func (l Login) ForAgent() rpclient.Login {
	login := rpclient.Login{Selectors: rpclient.Selectors(l.Selectors)}
	for _, step := range l.Steps {
		login.Steps = append(login.Steps, rpclient.Step{Fill: step.Fill, Value: step.Value, Click: step.Click})
	}
	return login
}

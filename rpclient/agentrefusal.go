package rpclient

import (
	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

// LoginRefusal is a provider's no to the user's name or password.
type LoginRefusal struct {
	Cause RefusalCause
	// Words are the provider's own. They may be empty for PasswordAskedAgain.
	Words string
}

// RefusalCause is why a provider refused a login.
type RefusalCause string

// The causes of a refusal.
const (
	// WrongCredentials is a page that says that the name or the password is wrong.
	WrongCredentials = RefusalCause(page.WrongCredentials)
	// AccountLocked is a page that says that the account is locked, or that there were too many attempts.
	AccountLocked = RefusalCause(page.Locked)
	// PasswordAskedAgain is a password form that came back without words that the agent understands.
	PasswordAskedAgain RefusalCause = "password asked again"
)

// refusalOn reads the page on which a visit stops.
func (j *journey) refusalOn(document *page.Document, decision walk.Decision) *LoginRefusal {
	sentUsername, sentPassword := j.walker.Sent()
	if !sentUsername && !sentPassword {
		return nil
	}
	if complaint, words := document.Complaint(j.answeredText); complaint != "" {
		return &LoginRefusal{RefusalCause(complaint), words}
	}
	if sentPassword && decision.Password != nil {
		return &LoginRefusal{PasswordAskedAgain, document.Alert()}
	}
	return nil
}

// refusalAt reads a return to the client, by which some providers report a locked account.
func (j *journey) refusalAt(callback *Callback) *LoginRefusal {
	words := callback.URL.Query().Get("error_description") + callback.Form.Get("error_description")
	if _, sentPassword := j.walker.Sent(); sentPassword && page.ComplaintIn(words) == page.Locked {
		return &LoginRefusal{AccountLocked, words}
	}
	return nil
}

package oauth

import (
	"fmt"
	"net/http"
	"strings"
)

// Error is a refusal. The endpoint decides whether it becomes JSON, a redirect or a page.
type Error struct {
	Code        string
	Description string
	Status      int
	// NoRedirect keeps an authorization error on the provider's own page.
	NoRedirect bool
	// Challenge is the WWW-Authenticate scheme to answer with, if any.
	Challenge string
	// Rule and Spec name the rule that refused and the section that it cites.
	Rule, Spec string
	// Sent and Expected are shown on the error page and in the log, never to the client.
	Sent, Expected string
}

// Refuse returns an error with status 400.
func Refuse(code, format string, args ...any) *Error {
	return &Error{Code: code, Description: fmt.Sprintf(format, args...), Status: http.StatusBadRequest}
}

// InvalidRequest refuses a request that is malformed.
func InvalidRequest(format string, args ...any) *Error {
	return Refuse("invalid_request", format, args...)
}

// InvalidGrant refuses a code, refresh token or assertion.
func InvalidGrant(format string, args ...any) *Error {
	return Refuse("invalid_grant", format, args...)
}

// InvalidClient refuses a client's credentials.
func InvalidClient(format string, args ...any) *Error {
	return Refuse("invalid_client", format, args...).WithChallenge(http.StatusUnauthorized, "Basic")
}

// InvalidToken refuses a bearer token.
func InvalidToken(format string, args ...any) *Error {
	return Refuse("invalid_token", format, args...).WithChallenge(http.StatusUnauthorized, "Bearer")
}

// WithStatus sets the HTTP status.
func (e *Error) WithStatus(status int) *Error {
	e.Status = status
	return e
}

// WithChallenge sets the HTTP status and the WWW-Authenticate scheme.
func (e *Error) WithChallenge(status int, scheme string) *Error {
	e.Status, e.Challenge = status, scheme
	return e
}

// Comparing records what was sent and what would have been accepted.
func (e *Error) Comparing(sent string, expected ...string) *Error {
	e.Sent, e.Expected = sent, strings.Join(expected, ", ")
	return e
}

func (e *Error) Error() string { return e.Code + ": " + e.Description }

// WireDescription is the description cut to the characters that RFC 6749 5.2 allows, and to a length fit for a URL.
func (e *Error) WireDescription() string {
	text := strings.Map(func(r rune) rune {
		switch {
		case r == '"':
			return '\''
		case r == '\\' || r < 0x20 || r > 0x7e:
			return '?'
		}
		return r
	}, e.Description)
	return text[:min(len(text), 400)]
}

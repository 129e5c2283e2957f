package walk

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

// Entry is text for a field.
type Entry struct {
	Field *html.Node
	Text  string
}

// Move is what to do on a page, in the order of its fields.
type Move struct {
	Type  []Entry
	Tick  []*html.Node
	Press *html.Node
	// Enter is the field in which to press Enter, when there is no button.
	Enter *html.Node
	// Open is an address to go to, and Passkey an answer to the browser's dialog. Each is a move by itself.
	Open    string
	Passkey PasskeyAnswer
	// Secrets are those that the move learnt from an email.
	Secrets []string
	// Note describes the move and holds no secret.
	Note string
}

// Sends reports whether the move hands the page in, or only types on it.
func (m Move) Sends() bool {
	return m.Press != nil && !page.IsBox(m.Press) || m.Enter != nil || m.Open != "" || m.Passkey != 0
}

func (m Move) types(mark string) bool {
	return slices.ContainsFunc(m.Type, func(entry Entry) bool { return strings.Contains(entry.Text, mark) })
}

// expand puts the user's secrets in place of their placeholders.
func (w *Walker) expand(ctx context.Context, entries []Entry, codeFields []*html.Node, emailed string) ([]Entry, error) {
	user := w.intent.User
	var expanded []Entry
	for _, entry := range entries {
		code := ""
		if strings.Contains(entry.Text, totpMark) {
			if user.TOTPSecret == "" {
				return nil, errors.New("a step types {totp}, but the user has no TOTP secret")
			}
			var err error
			if code, err = w.codes.next(ctx, user.TOTPSecret, user.ClockAhead, w.sentCodes > 0); err != nil {
				return nil, err
			}
			w.sentCodes++
		}
		text := strings.NewReplacer(usernameMark, user.Username, passwordMark, user.Password, totpMark, code, emailCodeMark, emailed).Replace(entry.Text)
		if (entry.Text == totpMark || entry.Text == emailCodeMark) && len(codeFields) > 0 && entry.Field == codeFields[0] {
			expanded = append(expanded, spread(text, codeFields)...)
		} else {
			expanded = append(expanded, Entry{entry.Field, text})
		}
	}
	return expanded, nil
}

func describe(document *page.Document, move Move) string {
	var acts []string
	for _, entry := range move.Type {
		acts = append(acts, "filled "+nameOf(document, entry.Field))
	}
	for _, box := range move.Tick {
		acts = append(acts, "ticked "+nameOf(document, box))
	}
	switch {
	case move.Press != nil:
		acts = append(acts, "pressed "+nameOf(document, move.Press))
	case move.Enter != nil:
		acts = append(acts, "pressed Enter")
	case move.Open != "":
		acts = append(acts, noteOpened)
	case move.Passkey == UsePasskey:
		acts = append(acts, "used the passkey")
	case move.Passkey == CancelPasskey:
		acts = append(acts, "cancelled the request for a passkey")
	}
	return strings.Join(acts, ", ")
}

func nameOf(document *page.Document, control *html.Node) string {
	name := document.Label(control)
	if name == "" {
		name = page.Attr(control, "name")
	}
	return fmt.Sprintf("%.60q", name)
}

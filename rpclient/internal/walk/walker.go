// Package walk decides, page after page, what a user does during one visit. It
// holds the rules that keep an account safe, and both user agents obey it. It
// sends nothing, and of the project imports only the page reader.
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

const maxMoves = 25

// ErrEndless reports pages that never stop asking.
var ErrEndless = fmt.Errorf("the provider was still asking after %d pages", maxMoves)

// User holds the credentials to type.
type User struct {
	Username, Password, TOTPSecret string
}

// Intent is what the user has come to do.
type Intent struct {
	// User is nil when nothing may be touched.
	User      *User
	Deny      bool
	UserCode  string
	Until     page.Kind
	Selectors page.Selectors
	// Script is this visit's own steps, and Steps those of every login.
	Script, Steps []Step
	// BeforePassword, if set, may delay the password or forbid it.
	BeforePassword func(context.Context) error
}

// Entry is text for a field.
type Entry struct {
	Field *html.Node
	Text  string
}

func (e Entry) holdsPassword() bool { return strings.Contains(e.Text, passwordMark) }

// Move is what to do on a page, in the order of its fields.
type Move struct {
	Type  []Entry
	Tick  []*html.Node
	Press *html.Node
	// Enter is the field in which to press Enter, when there is no button.
	Enter *html.Node
	// Note describes the move and holds no secret.
	Note string
}

// Sends reports whether the move hands the page in, or only types on it.
func (m Move) Sends() bool { return m.Press != nil && !page.IsBox(m.Press) || m.Enter != nil }

// Walker remembers what has been done during one visit.
type Walker struct {
	intent Intent
	codes  *Codes
	moves  int
	// answered holds the questions already answered, so that a page which is
	// still busy with an answer does not get it again.
	answered map[string]bool
	// scripted holds the selectors of fields that steps have filled and not yet sent.
	scripted []string

	sentUsername, sentPassword, sentUserCode bool
	sentCodes                                int
}

// New starts a visit. Visits to one provider share codes.
func New(intent Intent, codes *Codes) *Walker {
	return &Walker{intent: intent, codes: codes, answered: map[string]bool{}}
}

// Sent reports what has been typed so far.
func (w *Walker) Sent() (username, password bool) { return w.sentUsername, w.sentPassword }

// Decision is a page's reading, and what to do there. Deciding changes nothing,
// so an agent may look again before it commits.
type Decision struct {
	page.Reading
	// Stop says why the page is left alone. It is empty when there is a move.
	Stop string
	// Settled says that the page is what the visit came for, so that waiting
	// for it to change is pointless.
	Settled bool

	move     Move
	question string
	scripted bool
	commits  []func()
}

// Decide reads a page. The serial number tells one loaded document from the next.
func (w *Walker) Decide(document *page.Document, serial int) Decision {
	decision := Decision{Reading: document.Read(w.intent.Selectors, w.intent.UserCode)}
	decision.question = fmt.Sprint(serial, document.URL, decision.Kind, decision.Password != nil, len(decision.Fields()) > 0)
	switch {
	case decision.Kind == w.intent.Until:
		decision.Stop, decision.Settled = "this is the page that the visit came for", decision.Kind != page.Other
	case w.intent.User == nil:
		decision.Stop = "this visit touches nothing"
	case w.followSteps(document, &decision):
	case len(decision.Fields()) > 0 || decision.Kind == page.Login:
		w.fillForm(document, &decision)
	case len(w.scripted) > 0 && decision.Allow.Press == nil:
		w.sendScripted(document, &decision)
	case decision.Kind == page.SignUp:
		decision.Stop = "the agent never signs up"
	case decision.Kind == page.Other:
		decision.Stop = "nothing here is understood as a question"
	default:
		w.answer(&decision)
	}
	if decision.Stop == "" && !decision.scripted && w.answered[decision.question] {
		decision.Stop = "the page stayed after it was answered"
	}
	return decision
}

func (w *Walker) answer(decision *Decision) {
	answer := decision.Allow
	if decision.Kind == page.Account {
		answer = decision.Accounts.For(w.intent.User.Username)
	} else if w.intent.Deny {
		answer = decision.Deny
	}
	if answer.Press == nil {
		decision.Stop = "no control is certain to give the wanted answer; name one with a selector"
	}
	decision.move.Tick, decision.move.Press = answer.Tick, answer.Press
}

// Commit returns the move of a decision, and counts it as made. It may wait for
// a one-time code that the provider has not seen.
func (w *Walker) Commit(ctx context.Context, document *page.Document, decision Decision) (Move, error) {
	if w.moves++; w.moves > maxMoves {
		return Move{}, ErrEndless
	}
	// This comes before any one-time code is made, which a wait would spoil.
	if w.intent.BeforePassword != nil && slices.ContainsFunc(decision.move.Type, Entry.holdsPassword) {
		if err := w.intent.BeforePassword(ctx); err != nil {
			return Move{Note: "the password was not typed"}, fmt.Errorf("the password was not typed: %w", err)
		}
	}
	for _, commit := range decision.commits {
		commit()
	}
	move := decision.move
	if move.Sends() {
		w.scripted = nil
		if decision.question != "" {
			w.answered[decision.question] = true
		}
	}
	move.Note = describe(document, move)
	var err error
	move.Type, err = w.expand(ctx, move.Type, decision.TOTP)
	return move, err
}

// expand puts the user's secrets in place of their placeholders.
func (w *Walker) expand(ctx context.Context, entries []Entry, codeFields []*html.Node) ([]Entry, error) {
	user := w.intent.User
	var expanded []Entry
	for _, entry := range entries {
		code := ""
		if strings.Contains(entry.Text, totpMark) {
			if user.TOTPSecret == "" {
				return nil, errors.New("a step types {totp}, but the user has no TOTP secret")
			}
			var err error
			if code, err = w.codes.next(ctx, user.TOTPSecret, w.sentCodes > 0); err != nil {
				return nil, err
			}
			w.sentCodes++
		}
		if entry.Text == totpMark && len(codeFields) > 0 && entry.Field == codeFields[0] {
			expanded = append(expanded, spread(code, codeFields)...)
			continue
		}
		replacer := strings.NewReplacer(usernameMark, user.Username, passwordMark, user.Password, totpMark, code)
		expanded = append(expanded, Entry{entry.Field, replacer.Replace(entry.Text)})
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
	if move.Press != nil {
		acts = append(acts, "pressed "+nameOf(document, move.Press))
	} else if move.Enter != nil {
		acts = append(acts, "pressed Enter")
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

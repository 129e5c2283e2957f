// Package walk decides, page after page, what a user does during one visit. It
// holds the rules that keep an account safe, and both user agents obey it. It
// sends nothing, and of the project imports only the page reader.
package walk

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/opvet/opvet/rpclient/internal/page"
)

const (
	maxMoves = 25
	// maxVisitsToPage ends a circle of pages that ask for nothing to be typed.
	maxVisitsToPage = 2
	noteOpened      = "opened the emailed link"
)

// ErrEndless reports pages that never stop asking.
var ErrEndless = fmt.Errorf("the provider was still asking after %d pages", maxMoves)

// User holds the credentials to type.
type User struct {
	Username, Password, TOTPSecret string
	ClockAhead                     time.Duration
	// PasskeyKnowsUser says that the passkey is discoverable: it needs no name typed first.
	HasPasskey, PasskeyKnowsUser bool
	// ReadEmail, if set, returns the user's newest message, or "".
	ReadEmail func(context.Context) (string, error)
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
	// AwaitTurn is called once, before the login of a user who cannot sign in twice at a time.
	AwaitTurn   func(context.Context) error
	RunsScripts bool
}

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

	// passed counts the answers to each page that has no fields.
	passed map[string]int

	// sentUsernameTo is the host whose form the agent last filled with the name.
	sentUsernameTo                                                               string
	hasTurn, namedUser, sentPassword, sentEmailed, sentPasskey, cancelledPasskey bool
	sentCodes, emailedCodes                                                      int
	device                                                                       deviceProgress
}

// New starts a visit. Visits to one provider share codes.
func New(intent Intent, codes *Codes) *Walker {
	return &Walker{intent: intent, codes: codes, answered: map[string]bool{}, passed: map[string]int{}}
}

// Sent reports what has been typed so far.
func (w *Walker) Sent() (username, password bool) { return w.namedUser, w.sentPassword }

// Midway reports whether the user has given a name, and nothing yet that proves it.
func (w *Walker) Midway() bool { return w.namedUser && !w.proved() }

func (w *Walker) proved() bool {
	return w.sentPassword || w.sentEmailed || w.sentPasskey || w.sentCodes > 0
}

// Decision is a page's reading, and what to do there. Deciding changes nothing,
// so an agent may look again before it commits.
type Decision struct {
	page.Reading
	// Stop says why the page is left alone. It is empty when there is a move.
	Stop string
	Need Need
	// Tentative says that the page has no form, which may only not be drawn yet.
	Tentative bool
	// Settled says that the page is what the visit came for, so that waiting
	// for it to change is pointless.
	Settled bool

	move     Move
	question string
	// place is the same whenever a page without fields comes back.
	place    string
	scripted bool
	commits  []func()
}

// Decide reads a page. The serial number tells one loaded document from the next.
func (w *Walker) Decide(document *page.Document, serial int) Decision {
	decision := Decision{Reading: document.Read(w.intent.Selectors, w.intent.UserCode)}
	if decision.Kind == page.TOTP && w.isFirstFactor(decision) {
		decision.Kind = page.Login
	}
	decision.question = fmt.Sprint(serial, document.URL, decision.Kind, decision.Password != nil, len(decision.TOTP) > 0, len(decision.Fields()) > 0)
	switch {
	case decision.Kind == w.intent.Until:
		decision.Stop, decision.Settled = "this is the page that the visit came for", decision.Kind != page.Other
	case w.intent.User == nil:
		decision.Stop = "this visit touches nothing"
	case w.followSteps(document, &decision):
	case decision.Kind == page.Device && len(decision.Fields()) > 0:
		w.fillForm(document, &decision)
	case len(w.scripted) > 0 && len(decision.Fields()) == 0 && decision.Allow.Press == nil:
		w.sendScripted(document, &decision)
	case decision.Kind == page.Login || decision.Kind == page.TOTP:
		w.signIn(document, &decision)
	case decision.Kind == page.Prompt:
		w.decline(&decision)
	case decision.Kind == page.SignUp:
		decision.stop(NeedsAccountSetUp, "the agent never signs up")
	case decision.Kind == page.Other:
		decision.stop(NeedsSteps, "no login or consent form was found on the page")
	default:
		w.answer(&decision)
	}
	if decision.Stop == "" && !decision.scripted {
		w.refuseRepeat(document, &decision)
	}
	return decision
}

// isFirstFactor reports whether a code stands in for a password, and so is the login itself.
func (w *Walker) isFirstFactor(decision Decision) bool {
	user := w.intent.User
	if user == nil || user.Password != "" || w.sentPasskey {
		return false
	}
	return user.ReadEmail != nil && (decision.Emailed || user.TOTPSecret == "")
}

func (w *Walker) refuseRepeat(document *page.Document, decision *Decision) {
	if press := decision.move.Press; press != nil && (decision.Tentative || decision.Kind == page.Prompt || decision.Kind == page.Account) {
		// A script may draw several such pages in a row at one address.
		decision.place = document.URL.Host + document.URL.Path + " " + document.Headline() + " " + document.Label(press)
		decision.question += decision.place
	}
	switch {
	case w.answered[decision.question]:
		decision.Stop = "the page stayed after it was answered"
	case decision.place != "" && w.passed[decision.place] >= maxVisitsToPage:
		decision.stop(NeedsSteps, "the page comes back however often it is answered")
	}
}

func (w *Walker) answer(decision *Decision) {
	answer, need := decision.Allow, NeedsAnswer
	if decision.Kind == page.Account {
		answer, need = decision.Accounts.For(w.intent.User.Username), NeedsSteps
	} else if w.intent.Deny {
		answer = decision.Deny
	}
	if answer.Press == nil {
		decision.stop(need, "no control is certain to give the wanted answer; name one with a selector")
	}
	decision.move.Tick, decision.move.Press = answer.Tick, answer.Press
}

// Commit returns the move of a decision, and counts it as made. It may wait: for
// its turn, for leave to type the password, for an email, or for a one-time code
// that the provider has not seen.
func (w *Walker) Commit(ctx context.Context, document *page.Document, decision Decision) (Move, error) {
	if w.moves++; w.moves > maxMoves {
		return Move{Note: "stopped"}, ErrEndless
	}
	// This comes before any one-time code is made, which a wait would spoil.
	if err := w.prepare(ctx, decision); err != nil {
		return Move{Note: "stopped"}, err
	}
	for _, commit := range decision.commits {
		commit()
	}
	move := decision.move
	if move.Sends() {
		w.scripted = nil
		w.passed[decision.place]++
		w.device.noteAnswer(decision)
		if decision.question != "" {
			w.answered[decision.question] = true
		}
	}
	move.Note = describe(document, move)
	var emailed string
	var err error
	if move.Open != "" || move.types(emailCodeMark) {
		if emailed, err = w.useEmail(ctx, document.URL.Host, &move); err != nil {
			return Move{Note: "waited for an email"}, err
		}
	}
	move.Type, err = w.expand(ctx, move.Type, decision.TOTP, emailed)
	return move, err
}

func (w *Walker) prepare(ctx context.Context, decision Decision) error {
	user, move := w.intent.User, decision.move
	mayCauseEmail := user.ReadEmail != nil && (decision.scripted || slices.Contains([]page.Kind{page.Login, page.TOTP, page.Account}, decision.Kind))
	if !w.hasTurn && (mayCauseEmail || move.Passkey == UsePasskey) {
		if err := w.intent.AwaitTurn(ctx); err != nil {
			return err
		}
		w.hasTurn = true
		if mayCauseEmail && move.Open == "" && !move.types(emailCodeMark) {
			w.glanceAtEmail(ctx)
		}
	}
	if w.intent.BeforePassword != nil && move.types(passwordMark) {
		if err := w.intent.BeforePassword(ctx); err != nil {
			return fmt.Errorf("the password was not typed: %w", err)
		}
	}
	return nil
}

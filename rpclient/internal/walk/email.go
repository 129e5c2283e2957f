package walk

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	emailPoll = 250 * time.Millisecond
	// emailTimeout is how long a new message may take to arrive.
	emailTimeout = 30 * time.Second
	// emailGrace is how long a reader may fail, as many do on an empty mailbox.
	emailGrace = 5 * time.Second
	// emailRepeatAfter is when an unchanged code is taken for a test account's fixed one.
	emailRepeatAfter = 8 * time.Second
	// emailGlance bounds the look before a login, since some readers wait for a message.
	emailGlance = 2 * time.Second
)

// ErrNoEmail reports that no usable message came.
var ErrNoEmail = errors.New("no emailed code or link")

// mailbox is what is known of one user's email.
type mailbox struct {
	// last is the newest message that is not for the login under way.
	last string
	// repeats says that the provider has accepted the same message twice.
	repeats bool
}

func (c *Codes) mailbox(username string) mailbox {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.mailboxes[username]
}

func (c *Codes) setMailbox(username string, box mailbox) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.mailboxes == nil {
		c.mailboxes = map[string]mailbox{}
	}
	c.mailboxes[username] = box
}

// glanceAtEmail notes the newest message before the login can cause one, so that it is not taken for this login's.
func (w *Walker) glanceAtEmail(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, emailGlance)
	defer cancel()
	user := w.intent.User
	// A reader that is broken fails again when the message is needed.
	if text, err := user.ReadEmail(ctx); err == nil && text != "" {
		box := w.codes.mailbox(user.Username)
		w.codes.setMailbox(user.Username, mailbox{last: text, repeats: box.repeats && box.last == text})
	}
}

// awaitEmail returns the message that the login has caused.
func (w *Walker) awaitEmail(ctx context.Context, wantsCode bool) (string, error) {
	user := w.intent.User
	box, began := w.codes.mailbox(user.Username), time.Now()
	bounded, cancel := context.WithTimeout(ctx, emailTimeout)
	defer cancel()
	for {
		text, err := user.ReadEmail(bounded)
		waited := time.Since(began)
		repeated := text == box.last && wantsCode && !w.sentEmailed && (box.repeats || waited >= emailRepeatAfter)
		switch {
		case err == nil && text != "" && (text != box.last || repeated):
			w.codes.setMailbox(user.Username, mailbox{last: text, repeats: repeated})
			return text, nil
		case err != nil && bounded.Err() == nil && waited >= emailGrace:
			return "", fmt.Errorf("%w: %w", ErrNoEmail, err)
		}
		select {
		case <-time.After(emailPoll):
		case <-bounded.Done():
			if ctx.Err() != nil {
				return "", fmt.Errorf("waiting for an email: %w", context.Cause(ctx))
			}
			w.codes.setMailbox(user.Username, mailbox{last: box.last})
			return "", fmt.Errorf("%w: the hook gave no new message within %s", ErrNoEmail, emailTimeout)
		}
	}
}

// useEmail completes a move that waits for an email. A page that takes a code gets the link if that is all there is.
func (w *Walker) useEmail(ctx context.Context, pageHost string, move *Move) (code string, err error) {
	if w.intent.User.ReadEmail == nil {
		return "", fmt.Errorf("%w: a step types %s, but no hook reads the user's email", ErrNoEmail, emailCodeMark)
	}
	wantsCode := move.Open == ""
	text, err := w.awaitEmail(ctx, wantsCode)
	if err != nil {
		return "", err
	}
	w.sentEmailed = true
	w.emailedCodes++
	message := readMessage(text, pageHost)
	move.Secrets = message.secrets()
	switch {
	case wantsCode && message.code != "":
		return message.code, nil
	case message.link != "" && (!wantsCode || !message.ambiguous):
		*move = Move{Open: message.link, Secrets: move.Secrets, Note: noteOpened}
		return "", nil
	case wantsCode:
		return "", fmt.Errorf("%w: the hook's output does not hold exactly one code; make it print the code alone", ErrNoEmail)
	}
	return "", fmt.Errorf("%w: the hook's output holds no http or https link; make it print the link alone", ErrNoEmail)
}

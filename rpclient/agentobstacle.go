package rpclient

import (
	"errors"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

// Obstacle is what kept the agent on a visit's last page.
type Obstacle struct {
	Reason string
	// Need is empty when the page does not show what would help.
	Need Need
	// Fields and Controls are selectors for what the page offers to fill and to
	// press, the likeliest first.
	Fields, Controls []string
}

// Need is what a user or an agent lacks to get past a page.
type Need string

// The needs.
const (
	NeedsPassword = Need(walk.NeedsPassword)
	NeedsTOTP     = Need(walk.NeedsTOTP)
	NeedsEmail    = Need(walk.NeedsEmail)
	NeedsPasskey  = Need(walk.NeedsPasskey)
	NeedsBrowser  = Need(walk.NeedsBrowser)
	// NeedsAccountSetUp is a demand to sign up or enrol, which the agent never meets.
	NeedsAccountSetUp = Need(walk.NeedsAccountSetUp)
	// NeedsAnswer is a question whose controls Selectors have to name.
	NeedsAnswer = Need(walk.NeedsAnswer)
	// NeedsSteps is a page that the agent does not understand.
	NeedsSteps = Need(walk.NeedsSteps)
)

// PageError is a visit that broke while the agent was working a page.
type PageError struct {
	Landing *Landing
	Err     error
}

func (e *PageError) Error() string { return e.Err.Error() }

func (e *PageError) Unwrap() error { return e.Err }

func (j *journey) noteObstacle(document *page.Document, need walk.Need, reason string) {
	obstacle := &Obstacle{Reason: reason, Need: Need(need)}
	if !document.Concluded() || need != walk.NeedsSteps {
		obstacle.Fields, obstacle.Controls = document.Choices()
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.landing.Obstacle = obstacle
}

// broke records an error of a move on a page.
func (j *journey) broke(document *page.Document, err error) {
	var need walk.Need
	switch {
	case errors.Is(err, errNeedsBrowser):
		need = walk.NeedsBrowser
	case errors.Is(err, walk.ErrNoEmail):
		need = walk.NeedsEmail
	case errors.Is(err, chrome.ErrPasskeyUnfit):
		need = walk.NeedsPasskey
	case errors.Is(err, walk.ErrEndless):
		need = walk.NeedsSteps
	}
	j.noteObstacle(document, need, err.Error())
}

// conclude ends the journey, and returns what a UserAgent's Visit does.
func (j *journey) conclude(err error) (*Landing, error) {
	j.endTurn()
	landing := j.result()
	if network := new(NetworkError); err != nil && len(landing.Pages) > 0 && !errors.As(err, &network) {
		err = &PageError{landing, err}
	}
	return landing, err
}

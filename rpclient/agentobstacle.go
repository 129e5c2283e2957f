package rpclient

import (
	"context"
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
	// These are selectors for what the page offers to fill, demands to have
	// ticked, and offers to press, the likeliest first.
	Fields, Boxes, Controls []string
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

type landingKey struct{}

// WithLastLanding returns a context under which every visit stores how it ended
// in last, also a visit that broke. The visits must not overlap.
func WithLastLanding(ctx context.Context, last **Landing) context.Context {
	return context.WithValue(ctx, landingKey{}, last)
}

func (j *journey) noteObstacle(document *page.Document, need walk.Need, reason string) {
	obstacle := &Obstacle{Reason: reason, Need: Need(need)}
	if !document.Concluded() || need != walk.NeedsSteps {
		obstacle.Fields, obstacle.Boxes, obstacle.Controls = document.Choices()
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

// conclude ends the journey.
func (j *journey) conclude(ctx context.Context) *Landing {
	j.endTurn()
	landing := j.result()
	if last, ok := ctx.Value(landingKey{}).(**Landing); ok {
		*last = landing
	}
	return landing
}

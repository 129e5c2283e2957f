package chrome

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/go-rod/rod/lib/proto"
	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/walk"
)

const screenshotQuality = 55

// Perform makes a move on the page of the latest snapshot.
func (t *Tab) Perform(ctx context.Context, patience time.Duration, snapshot *Snapshot, move walk.Move) error {
	switch {
	case move.Open != "":
		return t.openLink(ctx, move.Open)
	case move.Passkey == walk.CancelPasskey:
		return unlessMoved(t.askIn(ctx, patience, snapshot.scope, "cancelPasskey", nil, nil))
	}
	type entry struct {
		Field int    `json:"field"`
		Text  string `json:"text"`
	}
	placeOf := func(node *html.Node) *int {
		if node == nil {
			return nil
		}
		return new(snapshot.places[node])
	}
	order := struct {
		Entries  []entry `json:"entries"`
		Tick     []int   `json:"tick"`
		Press    *int    `json:"press,omitempty"`
		Enter    *int    `json:"enter,omitempty"`
		Scripted bool    `json:"scripted"`
	}{Press: placeOf(move.Press), Enter: placeOf(move.Enter), Scripted: snapshot.scripted()}
	for _, typed := range move.Type {
		order.Entries = append(order.Entries, entry{snapshot.places[typed.Field], typed.Text})
	}
	for _, box := range move.Tick {
		order.Tick = append(order.Tick, snapshot.places[box])
	}
	return unlessMoved(t.askIn(ctx, patience, snapshot.scope, "perform", order, nil))
}

// openLink opens an address that came from outside the browser.
func (t *Tab) openLink(ctx context.Context, address string) error {
	t.sources.expectTyped(true)
	_, err := proto.PageNavigate{URL: address, TransitionType: proto.PageTransitionTypeTyped}.Call(t.caller(ctx))
	return err
}

// Go makes the page leave for address, as its own refresh would after a delay.
func (t *Tab) Go(ctx context.Context, patience time.Duration, snapshot *Snapshot, address string) error {
	return unlessMoved(t.askIn(ctx, patience, snapshot.scope, "go", address, nil))
}

// Message returns what the embedding page has received, or JSON's null.
func (t *Tab) Message(ctx context.Context, patience time.Duration) (json.RawMessage, error) {
	var message json.RawMessage
	err := t.ask(ctx, patience, "message", nil, &message)
	return message, err
}

// Screenshot returns a JPEG of the page, in which whatever was typed shows as dots.
func (t *Tab) Screenshot(ctx context.Context, patience time.Duration, frames ...*Snapshot) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := t.ask(ctx, patience, "conceal", nil, nil); err != nil {
		return nil, err
	}
	for _, frame := range frames {
		if err := unlessMoved(t.askIn(ctx, patience, frame.scope, "conceal", nil, nil)); err != nil {
			return nil, err
		}
	}
	shot, err := proto.PageCaptureScreenshot{
		Format: proto.PageCaptureScreenshotFormatJpeg, Quality: new(screenshotQuality), OptimizeForSpeed: true,
	}.Call(t.caller(ctx))
	if err != nil {
		return nil, err
	}
	return shot.Data, nil
}

func unlessMoved(err error) error {
	if errors.Is(err, errMoved) {
		return nil
	}
	return err
}

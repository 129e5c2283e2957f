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
	return unlessMoved(t.ask(ctx, patience, "perform", order, nil))
}

// Go makes the page leave for address, as its own refresh would after a delay.
func (t *Tab) Go(ctx context.Context, patience time.Duration, address string) error {
	return unlessMoved(t.ask(ctx, patience, "go", address, nil))
}

// Message returns what the embedding page has received, or JSON's null.
func (t *Tab) Message(ctx context.Context, patience time.Duration) (json.RawMessage, error) {
	var message json.RawMessage
	err := t.ask(ctx, patience, "message", nil, &message)
	return message, err
}

// Screenshot returns a JPEG of the page, in which whatever was typed shows as dots.
func (t *Tab) Screenshot(ctx context.Context, patience time.Duration) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := t.ask(ctx, patience, "conceal", nil, nil); err != nil {
		return nil, err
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

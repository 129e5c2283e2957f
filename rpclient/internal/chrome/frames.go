package chrome

import (
	"context"
	"errors"
	"time"

	"github.com/go-rod/rod/lib/cdp"
	"github.com/go-rod/rod/lib/proto"
	"golang.org/x/net/html"
)

const (
	maxFrames     = 6 // of one page
	maxFrameDepth = 2
)

// LookIntoFrames adds to a snapshot those of the page's visible frames, and of theirs.
func (t *Tab) LookIntoFrames(ctx context.Context, patience time.Duration, snapshot *Snapshot) (err error) {
	snapshot.Frames, err = t.framesOf(ctx, patience, snapshot, maxFrameDepth)
	return err
}

func (t *Tab) framesOf(ctx context.Context, patience time.Duration, outer *Snapshot, depth int) ([]*Snapshot, error) {
	var frames []*Snapshot
	elements := outer.Document.Frames()
	for _, element := range elements[:min(len(elements), maxFrames)] {
		frame, err := t.lookIntoFrame(ctx, patience, outer, element)
		if errors.Is(err, errMoved) {
			continue // it is between two documents, or cannot be shown
		} else if err != nil {
			return nil, err
		}
		frames = append(frames, frame)
		if depth > 1 {
			inner, err := t.framesOf(ctx, patience, frame, depth-1)
			if err != nil {
				return nil, err
			}
			frames = append(frames, inner...)
		}
	}
	return frames, nil
}

// lookIntoFrame goes by way of the protocol, since a page's script cannot reach into another origin.
func (t *Tab) lookIntoFrame(ctx context.Context, patience time.Duration, outer *Snapshot, element *html.Node) (*Snapshot, error) {
	held, err := t.call(ctx, patience, outer.scope, "element", outer.places[element])
	if err != nil {
		return nil, err
	}
	described, err := proto.DOMDescribeNode{ObjectID: held.ObjectID}.Call(t.caller(ctx))
	if err != nil || described.Node.ContentDocument == nil {
		return nil, movedUnlessLost(err)
	}
	resolved, err := proto.DOMResolveNode{BackendNodeID: described.Node.ContentDocument.BackendNodeID}.Call(t.caller(ctx))
	if err != nil {
		return nil, movedUnlessLost(err)
	}
	frame := &Snapshot{scope: resolved.Object.ObjectID, outer: outer, element: element, state: outer.state}
	if err := t.askIn(ctx, patience, frame.scope, "look", nil, &frame.report); err != nil {
		return nil, err
	}
	// The window's serial numbers are small, and these are not.
	frame.Serial = int(frame.report.Born)
	return frame, frame.read()
}

func movedUnlessLost(err error) error {
	if refusal := new(cdp.Error); err == nil || errors.As(err, &refusal) {
		return errMoved
	}
	return err
}

// Loading reports whether the document is not complete yet.
func (s *Snapshot) Loading() bool { return s.report.Loading }

// Reload makes the page around a frame load the frame's address again.
func (t *Tab) Reload(ctx context.Context, patience time.Duration, frame *Snapshot) error {
	order := struct {
		Frame   int    `json:"frame"`
		Address string `json:"address"`
	}{frame.outer.places[frame.element], frame.report.URL}
	return unlessMoved(t.askIn(ctx, patience, frame.outer.scope, "reload", order, nil))
}

package chrome

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/go-rod/rod/lib/proto"
	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

const (
	maxLooks = 500
	// maxLoadRounds is how many times its patience a page that keeps fetching may take to load.
	maxLoadRounds = 12
)

// errMoved reports that the document was replaced while it was being asked.
var errMoved = errors.New("the page has moved on")

// Snapshot is a page at one moment, with shadow trees in their hosts' places.
type Snapshot struct {
	Document *page.Document
	HTML     string
	// Serial tells one loaded document from the next.
	Serial int
	// Frames is filled by LookIntoFrames.
	Frames []*Snapshot

	state  tabState
	report probeReport
	// places holds the number by which the probe knows each element.
	places map[*html.Node]int

	// For a frame, scope is its document, and element stands for it in the outer page.
	scope   proto.RuntimeRemoteObjectID
	outer   *Snapshot
	element *html.Node
}

type probeReport struct {
	URL, HTML       string
	Root            *probeNode
	Version, Timers int
	// LongTimers counts those that are waited for only if the page seems unfinished.
	LongTimers                                     int
	Ticking, InlineScripts, LoadedScripts, Loading bool
	// Born is when the document began, in tenths of a millisecond.
	Born    int64
	Passkey struct {
		Request page.PasskeyRequest
		RPID    string
	}
}

type probeNode struct {
	Tag, Text  string
	Attributes map[string]string
	Hidden     bool
	Children   []*probeNode
}

func (s *Snapshot) scripted() bool { return s.report.InlineScripts || s.report.LoadedScripts }

// HasTimers reports whether a script will run again by itself within seconds.
func (s *Snapshot) HasTimers() bool { return s.report.LongTimers > 0 || s.report.Ticking }

// read builds the document from the probe's report.
func (s *Snapshot) read() error {
	address, err := url.Parse(s.report.URL)
	if err != nil {
		return fmt.Errorf("the page's address is not a URL: %w", errors.Unwrap(err))
	}
	s.HTML, s.places = s.report.HTML, map[*html.Node]int{}
	s.Document = &page.Document{URL: address, Root: &html.Node{Type: html.DocumentNode}, Rendered: true, PasskeyRequest: s.report.Passkey.Request}
	if s.report.Root != nil {
		s.Document.Root.AppendChild(s.build(s.report.Root))
	}
	return nil
}

// Look returns the page once it has loaded. Patience bounds how long the page's
// own scripts may keep it from answering.
func (t *Tab) Look(ctx context.Context, patience time.Duration) (*Snapshot, error) {
	for range maxLooks {
		before, err := t.awaitLoad(ctx, patience)
		if err != nil {
			return nil, err
		}
		snapshot := &Snapshot{Serial: before.serial}
		err = t.ask(ctx, patience, "look", nil, &snapshot.report)
		snapshot.state, _ = t.observe()
		if errors.Is(err, errMoved) || err == nil && (snapshot.state.loading || snapshot.state.serial != before.serial) {
			continue
		} else if err != nil {
			return nil, err
		}
		if err := snapshot.read(); err != nil {
			return nil, err
		}
		t.update(func(state *tabState) {
			// A page with a fragment would not be loaded anew by a visit to the same address.
			state.inert = state.serial == before.serial && !snapshot.scripted() && snapshot.Document.URL.Fragment == ""
		})
		return snapshot, nil
	}
	return nil, errors.New("the page never stays long enough to be read")
}

func (t *Tab) awaitLoad(ctx context.Context, patience time.Duration) (tabState, error) {
	loaded := func(state tabState) bool { return state.serial > 0 && !state.loading }
	for range maxLoadRounds {
		before, _ := t.observe()
		bounded, cancel := context.WithTimeoutCause(ctx, patience, errStuck(patience))
		state, err := t.await(bounded, loaded)
		cancel()
		// A slow provider is not a stuck page: each request has its own time limit.
		working := state.requests > 0 || state.traffic != before.traffic
		if err == nil || ctx.Err() != nil || errors.Is(err, ErrGone) || !working {
			return state, err
		}
	}
	return tabState{}, fmt.Errorf("the page was still loading after %s", maxLoadRounds*patience)
}

func errStuck(patience time.Duration) error {
	return fmt.Errorf("the page has not responded for %s; one of its scripts may be stuck", patience)
}

func (s *Snapshot) build(described *probeNode) *html.Node {
	if described.Tag == "" {
		return &html.Node{Type: html.TextNode, Data: described.Text}
	}
	node := &html.Node{Type: html.ElementNode, Data: described.Tag}
	s.places[node] = len(s.places)
	for name, value := range described.Attributes {
		node.Attr = append(node.Attr, html.Attribute{Key: name, Val: value})
	}
	if described.Hidden {
		node.Attr = append(node.Attr, html.Attribute{Key: page.HiddenMark})
	}
	for _, child := range described.Children {
		node.AppendChild(s.build(child))
	}
	return node
}

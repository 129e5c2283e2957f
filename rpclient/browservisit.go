package rpclient

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

// errVisitOver ends a visit's context when nothing went wrong.
var errVisitOver = errors.New("the visit had ended")

// browserVisit is one visit of the browser. This file drives the pages, while
// the methods of chrome.Host serve their requests.
type browserVisit struct {
	*journey
	// answers are those that the shortcut got, for the window's first requests. They are guarded by wire.
	answers []*Exchange
	driver  *browserDriver
	tab     *chrome.Tab
	// ctx ends with the visit. It is held here for the requests, which the browser starts.
	ctx context.Context
	end context.CancelCauseFunc
	// window is the last snapshot of the window.
	window *chrome.Snapshot
	// authenticator is nil for a user without a passkey. Its counter is ahead of the clock until counted.
	authenticator *chrome.Authenticator
	counted       time.Time

	wire sync.Mutex
	// form is a POST still to be made in place of the browser's next GET.
	form url.Values
	// current is the answer that the window shows, or for an embedded visit the frame.
	current *Exchange
	// missing is the last failure of something that the current page needs.
	missing error
	// frames are the pages served to frames, and withheld the requests that got an empty one, by address.
	frames   []*Exchange
	withheld map[string]*chrome.Request
	// actedFrame is the host of the frame last answered, on the window's current page.
	actedFrame string
}

func (v *browserVisit) run() error {
	drive := v.walk
	if v.visit.Embed != nil {
		drive = v.embed
	}
	var err error
	if user := v.visit.User; user != nil && user.Passkey != nil {
		if v.authenticator, err = v.tab.AddAuthenticator(v.ctx); err == nil {
			defer v.putPasskeyAway()
		}
	}
	if err == nil {
		err = drive()
	}
	if err != nil && v.ctx.Err() == nil && v.result().Obstacle != nil {
		v.photograph(nil)
	}
	if v.ctx.Err() != nil {
		err = context.Cause(v.ctx)
	}
	v.end(errVisitOver)
	// The browser may report the navigation's end before the visit does.
	if v.result().Callback != nil {
		return nil
	}
	return err
}

func (v *browserVisit) walk() error {
	if err := v.tab.Navigate(v.ctx, v.start.String()); err != nil {
		return err
	}
	vigil := v.tab.Watch(v.driver.patience)
	var answered browserAnswer
	for {
		view, pending, err := v.look()
		if err != nil {
			return err
		}
		document, decision, again := view.document, view.decision, answered.serial == view.snapshot.Serial
		target := document.Refresh(view.exchange.Header.Get("Refresh"))
		refreshes := target != "" && decision.Kind == page.Other && !again
		doubt := chrome.Ready
		if !refreshes {
			doubt = v.doubt(view, again, answered.alert)
		}
		if pending {
			doubt = max(doubt, chrome.Expected)
		}
		if settled, err := vigil.Settled(v.ctx, v.window, doubt); err != nil {
			return err
		} else if !settled {
			continue
		}
		switch {
		case refreshes:
			err = v.refresh(view, target)
		case decision.Stop != "":
			return v.finish(view.shownPage, decision)
		default:
			err = v.answer(view)
		}
		if err != nil {
			return err
		}
		answered = browserAnswer{view.snapshot.Serial, document.Alert()}
		vigil.Restart()
	}
}

// browserAnswer is the serial number of the last document acted on, and what its alert said then.
type browserAnswer struct {
	serial int
	alert  string
}

func (v *browserVisit) look() (view browserView, pending bool, err error) {
	snapshot, err := v.tab.Look(v.ctx, v.driver.patience)
	if err != nil {
		return view, false, err
	}
	v.wire.Lock()
	current := v.current
	v.wire.Unlock()
	if current == nil || !isWebAddress(snapshot.Document.URL) {
		return view, false, fmt.Errorf("the browser refused to show the provider's page: %.200q", snapshot.Document.Text())
	}
	v.window = snapshot
	return v.chooseFrame(v.view(snapshot, current))
}

func (v *browserVisit) answer(view browserView) error {
	move, err := v.move(v.ctx, view.shownPage, view.decision)
	if err != nil {
		return err
	}
	if view.snapshot != v.window {
		v.wire.Lock()
		v.actedFrame = view.document.URL.Host
		v.wire.Unlock()
	}
	if move.Passkey == walk.UsePasskey {
		err = v.usePasskey(view.snapshot)
	} else {
		err = v.tab.Perform(v.ctx, v.driver.patience, view.snapshot, move)
	}
	if err != nil {
		v.broke(view.document, err)
	}
	return err
}

func (v *browserVisit) doubt(view browserView, answered bool, oldAlert string) chrome.Doubt {
	document, decision := view.document, view.decision
	if decision.Settled || decision.Stop == "" && !decision.Tentative {
		return chrome.Ready
	}
	complains := document.Alert() != "" && document.Alert() != oldAlert
	blank := document.Text() == "" && decision.Kind == page.Other && len(document.Find("script")) > 0
	switch {
	case !complains && v.awaits(view, answered, blank):
		return chrome.Awaited
	case decision.Stop == "", answered && complains:
		return chrome.Unclear
	case answered, blank:
		return chrome.Expected
	case decision.Kind == page.Other && (view.snapshot != v.window || document.Busy() || document.ConcernsPasskey()) && !document.Concluded():
		return chrome.Expected
	case decision.Kind != page.Other && !decision.Tentative || document.Status >= 400:
		return chrome.Understood
	}
	return chrome.Unclear
}

// awaits reports whether a page is worth seconds of waiting. Only a login that is
// half done and a page that says it is unfinished are, so no other visit is slowed.
func (v *browserVisit) awaits(view browserView, answered, blank bool) bool {
	document, decision := view.document, view.decision
	formless := decision.Kind == page.Other || decision.Tentative
	if !formless && !answered || document.Concluded() {
		return false
	}
	if complaint, _ := document.Complaint(v.answeredText); complaint != "" {
		return false
	}
	if v.walker.Midway() && decision.Stop != "" && (answered || decision.Kind == page.Other) {
		return true
	}
	unfinished := answered && decision.Stop != "" && decision.Kind != page.Other || blank || document.Busy()
	return unfinished && view.snapshot.HasTimers() || v.walker.Midway() && document.Busy()
}

func (v *browserVisit) refresh(view browserView, target string) error {
	next, err := scriptless.Link(view.document, target)
	if err != nil {
		return err
	}
	return v.tab.Go(v.ctx, v.driver.patience, view.snapshot, next.URL.String())
}

// finish ends the visit on a page. A page that never got what it asked its
// server for is no evidence of what the provider would have shown.
func (v *browserVisit) finish(shown shownPage, decision walk.Decision) error {
	v.stop(shown, decision)
	v.photograph(v.window)
	v.wire.Lock()
	defer v.wire.Unlock()
	if v.missing != nil && !decision.Settled {
		return fmt.Errorf("the page did not get what it needs: %w", v.missing)
	}
	return nil
}

// photograph may reuse an earlier screenshot if settled, the page as it stays, is known.
func (v *browserVisit) photograph(settled *chrome.Snapshot) {
	var frames []*chrome.Snapshot
	if v.window != nil {
		frames = v.window.Frames
	}
	screenshot, err := v.driver.screenshots.of(settled, func() ([]byte, error) {
		return v.tab.Screenshot(v.ctx, v.driver.patience, frames...)
	})
	// A screenshot is evidence for people; no verdict depends on it.
	if exchanges := v.result().Exchanges; err == nil && len(exchanges) > 0 {
		exchanges[len(exchanges)-1].Screenshot = screenshot
	}
}

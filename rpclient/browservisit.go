package rpclient

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"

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

	wire sync.Mutex
	// form is a POST still to be made in place of the browser's next GET.
	form url.Values
	// current is the answer that the window shows, or for an embedded visit the frame.
	current *Exchange
	// missing is the last failure of something that the current page needs.
	missing error
}

func (v *browserVisit) run() error {
	drive := v.walk
	if v.visit.Embed != nil {
		drive = v.embed
	}
	err := drive()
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
	// answered is the serial number of the last document acted on, and alert what it said then.
	answered, alert := 0, ""
	for {
		snapshot, shown, err := v.look()
		if err != nil {
			return err
		}
		decision := v.walker.Decide(shown.document, snapshot.Serial)
		target := shown.document.Refresh(shown.exchange.Header.Get("Refresh"))
		refreshes := target != "" && decision.Kind == page.Other && answered != snapshot.Serial
		doubt := chrome.Ready
		if !refreshes {
			doubt = browserDoubt(shown, decision, answered == snapshot.Serial, alert)
		}
		if settled, err := vigil.Settled(v.ctx, snapshot, doubt); err != nil {
			return err
		} else if !settled {
			continue
		}
		switch {
		case refreshes:
			err = v.refresh(shown.document, target)
		case decision.Stop != "":
			return v.finish(shown, decision)
		default:
			var move walk.Move
			if move, err = v.move(v.ctx, shown, decision); err == nil {
				err = v.tab.Perform(v.ctx, v.driver.patience, snapshot, move)
			}
		}
		if err != nil {
			return err
		}
		answered, alert = snapshot.Serial, shown.document.Alert()
		vigil.Restart()
	}
}

func (v *browserVisit) look() (*chrome.Snapshot, shownPage, error) {
	snapshot, err := v.tab.Look(v.ctx, v.driver.patience)
	if err != nil {
		return nil, shownPage{}, err
	}
	v.wire.Lock()
	defer v.wire.Unlock()
	if v.current == nil || !isWebAddress(snapshot.Document.URL) {
		return nil, shownPage{}, fmt.Errorf("the browser refused to show the provider's page: %.200q", snapshot.Document.Text())
	}
	snapshot.Document.Status = v.current.Status
	return snapshot, shownPage{document: snapshot.Document, exchange: v.current, html: snapshot.HTML}, nil
}

func browserDoubt(shown shownPage, decision walk.Decision, answered bool, oldAlert string) chrome.Doubt {
	document := shown.document
	switch {
	case decision.Stop == "" || decision.Settled:
		return chrome.Ready
	case answered && document.Alert() != "" && document.Alert() != oldAlert:
		return chrome.Unclear
	case answered, document.Text() == "" && decision.Kind == page.Other && len(document.Find("script")) > 0:
		return chrome.Expected
	case decision.Kind != page.Other || document.Status >= 400:
		return chrome.Understood
	}
	return chrome.Unclear
}

func (v *browserVisit) refresh(document *page.Document, target string) error {
	next, err := scriptless.Link(document, target)
	if err != nil {
		return err
	}
	return v.tab.Go(v.ctx, v.driver.patience, next.URL.String())
}

// finish ends the visit on a page. A page that never got what it asked its
// server for is no evidence of what the provider would have shown.
func (v *browserVisit) finish(shown shownPage, decision walk.Decision) error {
	v.stop(shown, decision)
	v.photograph()
	v.wire.Lock()
	defer v.wire.Unlock()
	if v.missing != nil && !decision.Settled {
		return fmt.Errorf("the page did not get what it needs: %w", v.missing)
	}
	return nil
}

func (v *browserVisit) photograph() {
	screenshot, err := v.tab.Screenshot(v.ctx, v.driver.patience)
	// A screenshot is evidence for people; no verdict depends on it.
	if exchanges := v.result().Exchanges; err == nil && len(exchanges) > 0 {
		exchanges[len(exchanges)-1].Screenshot = screenshot
	}
}

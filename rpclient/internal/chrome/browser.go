// Package chrome runs Chromium over its debugging pipe. Every request of a tab
// is handed to the caller instead of the network, and a page is handed over as
// a tree of nodes. Of the project it imports only the page reader and the walker.
package chrome

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/go-rod/rod/lib/cdp"
	"github.com/go-rod/rod/lib/proto"
)

// commandPatience bounds a command that waits for no page and no provider.
const commandPatience = time.Minute

// ErrGone reports that the browser has crashed or been closed.
var ErrGone = errors.New("the browser has crashed or been closed")

// Options say which browser to start, and how.
type Options struct {
	Path                 string
	Headed, LoopbackOnly bool
}

// Browser is a running Chromium. It is safe for concurrent use.
type Browser struct {
	// Product is the name and version.
	Product string
	// Close ends the browser and removes its files.
	Close func() error

	process *process
	client  *cdp.Client
	// alive ends with the browser.
	alive context.Context
	tabs  sync.Map // by session ID
}

// Launch starts a browser. The context bounds only the start.
func Launch(ctx context.Context, options Options) (*Browser, error) {
	process, err := start(options)
	if err != nil {
		return nil, fmt.Errorf("starting the browser: %w", err)
	}
	alive, end := context.WithCancel(context.Background())
	b := &Browser{process: process, client: cdp.New().Start(process), alive: alive}
	b.Close = sync.OnceValue(func() error {
		end()
		return process.stop()
	})
	go func() {
		defer end()
		for event := range b.client.Event() {
			if tab, ok := b.tabs.Load(event.SessionID); ok && alive.Err() == nil {
				dispatch(tab.(*Tab), event)
			}
		}
	}()
	version, err := proto.BrowserGetVersion{}.Call(b.caller(ctx, ""))
	if err != nil {
		err = errors.Join(err, b.Close())
		return nil, process.stderr.explain(options.Path, err)
	}
	b.Product = version.Product
	return b, nil
}

func dispatch(tab *Tab, event *cdp.Event) {
	if event.Method == (proto.DOMStorageDomStorageItemAdded{}).ProtoEvent() {
		tab.profile.noteStored(event.Params)
		return
	}
	tab.handle(event)
}

// caller sends rod's typed commands to one session, or with none to the browser.
type caller struct {
	ctx     context.Context
	browser *Browser
	session proto.TargetSessionID
}

func (b *Browser) caller(ctx context.Context, session proto.TargetSessionID) caller {
	return caller{ctx, b, session}
}

// Call implements proto.Client.
func (c caller) Call(_ context.Context, _, method string, params any) ([]byte, error) {
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	defer context.AfterFunc(c.browser.alive, cancel)()
	if method != (proto.PageNavigate{}).ProtoReq() {
		defer time.AfterFunc(commandPatience, cancel).Stop()
	}
	reply, err := c.browser.client.Call(ctx, string(c.session), method, params)
	var refusal *cdp.Error
	switch {
	case c.browser.alive.Err() != nil:
		return nil, ErrGone // whatever a closing browser answers, that is the cause
	case err == nil || errors.As(err, &refusal):
		return reply, err
	case c.ctx.Err() != nil:
		return nil, context.Cause(c.ctx)
	case ctx.Err() != nil:
		return nil, fmt.Errorf("%w: no answer to %s within %s", ErrGone, method, commandPatience)
	}
	return nil, ErrGone
}

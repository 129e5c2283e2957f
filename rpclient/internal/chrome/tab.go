package chrome

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"sync"

	"github.com/go-rod/rod/lib/cdp"
	"github.com/go-rod/rod/lib/proto"
)

const (
	viewportWidth, viewportHeight = 800, 640
)

//go:embed probe.js
var probeScript string

// Tab is one window. One goroutine drives it, while its Host serves it.
type Tab struct {
	profile *Profile
	target  proto.TargetTargetID
	session proto.TargetSessionID

	mu    sync.Mutex
	host  Host
	state tabState
	// changed is closed and replaced whenever state changes.
	changed chan struct{}
	serving sync.WaitGroup

	start   Start
	sources sources
}

type tabState struct {
	// serial counts the documents loaded since Attach.
	serial int
	// loading lasts from the start of a navigation until its page has loaded.
	loading bool
	// requests counts those under way, and traffic their starts and ends.
	requests, traffic int
	// departing says that the page has asked to leave, which may not have begun yet.
	departing bool
	// inert says that the page cannot act by itself.
	inert bool
	// resting is the address of the empty page that the tab shows between visits, or "".
	resting string
}

func (p *Profile) openTab(ctx context.Context) (*Tab, error) {
	browser := p.browser.caller(ctx, "")
	created, err := proto.TargetCreateTarget{URL: blankPage, BrowserContextID: p.id}.Call(browser)
	if err != nil {
		return nil, err
	}
	attached, err := proto.TargetAttachToTarget{TargetID: created.TargetID, Flatten: true}.Call(browser)
	if err != nil {
		return nil, err
	}
	t := &Tab{profile: p, target: created.TargetID, session: attached.SessionID, changed: make(chan struct{})}
	t.state.inert, t.state.resting = true, blankPage
	p.browser.tabs.Store(string(t.session), t)
	for _, command := range []proto.Request{
		proto.PageEnable{},
		proto.FetchEnable{},
		proto.PageAddScriptToEvaluateOnNewDocument{Source: probeScript},
		proto.EmulationSetDeviceMetricsOverride{Width: viewportWidth, Height: viewportHeight, DeviceScaleFactor: 1},
	} {
		if _, err := t.caller(ctx).Call(ctx, "", command.ProtoReq(), command); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *Tab) caller(ctx context.Context) caller { return t.profile.browser.caller(ctx, t.session) }

// Attach hands the tab's requests to host, until Detach.
func (t *Tab) Attach(host Host) {
	t.update(func(state *tabState) { t.host, state.serial = host, 0 })
}

// Detach waits for the host's last answers.
func (t *Tab) Detach() {
	t.update(func(*tabState) { t.host = nil })
	t.serving.Wait()
}

// handle runs on the goroutine that reads the pipe, so it must not wait for a reply.
func (t *Tab) handle(event *cdp.Event) {
	if event.Method == (proto.FetchRequestPaused{}).ProtoEvent() {
		t.intercept(event.Params)
		return
	}
	// The few fields needed of several events.
	var about struct {
		FrameID, URL, Reason string
		Frame                struct{ ID, URL string }
	}
	if json.Unmarshal(event.Params, &about) != nil {
		return
	}
	main := about.FrameID == string(t.target) || about.Frame.ID == string(t.target)
	switch event.Method {
	case proto.PageFrameStartedLoading{}.ProtoEvent():
		t.update(func(state *tabState) { state.loading = state.loading || main })
	case proto.PageFrameStoppedLoading{}.ProtoEvent():
		t.update(func(state *tabState) { state.loading = state.loading && !main })
	case proto.PageFrameNavigated{}.ProtoEvent():
		if main {
			t.update(func(state *tabState) {
				state.departing = false
				if state.inert = isRestingPage(about.Frame.URL); state.inert {
					state.resting = about.Frame.URL
				} else {
					state.resting = ""
					state.serial++
				}
			})
		}
	case proto.PageFrameRequestedNavigation{}.ProtoEvent():
		t.requested(about.URL, about.Reason, main)
	case proto.PageJavascriptDialogOpening{}.ProtoEvent():
		go func() { _ = proto.PageHandleJavaScriptDialog{Accept: true}.Call(t.caller(context.Background())) }()
	case proto.InspectorTargetCrashed{}.ProtoEvent(), proto.InspectorDetached{}.ProtoEvent():
		t.withHost(func(host Host) { host.Fail(errors.New("the page crashed its browser tab, or the tab was closed")) })
	}
}

// withHost calls the host, if there is one, on another goroutine.
func (t *Tab) withHost(call func(Host)) (attached bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if host := t.host; host != nil {
		t.serving.Go(func() { call(host) })
	}
	return t.host != nil
}

func (t *Tab) update(change func(*tabState)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change(&t.state)
	close(t.changed)
	t.changed = make(chan struct{})
}

func (t *Tab) observe() (tabState, <-chan struct{}) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.state, t.changed
}

func (t *Tab) await(ctx context.Context, reached func(tabState) bool) (tabState, error) {
	for {
		state, changed := t.observe()
		if reached(state) {
			return state, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return state, context.Cause(ctx)
		case <-t.profile.browser.alive.Done():
			return state, ErrGone
		}
	}
}

package chrome

import (
	"context"
	"errors"
	"slices"
	"time"
)

// Doubt is how likely a page is to turn into something else.
type Doubt int

// The degrees of doubt.
const (
	// Ready is a page to act on, once it has what it is fetching.
	Ready Doubt = iota
	// Understood is a question or an error, on which the visit would end.
	Understood
	// Unclear may be a notice, or may be "Loading…".
	Unclear
	// Expected is a page that should change: it is blank, or has just been answered.
	Expected
	// Awaited is a step of a login that is still to come, which may take seconds.
	Awaited
)

// Vigil decides when a page has stopped changing. Nothing tells that for certain
// of a page with scripts, so it watches requests, timers and the document.
type Vigil struct {
	tab      *Tab
	patience time.Duration
	serial   int
	traffic  int
	// began is the last load or move, and stirred the last of those or of any request.
	began, stirred time.Time
	// waiting says that a request was under way at the last look.
	waiting, extended bool
}

// Watch starts a vigil. Patience bounds the wait for a page, apart from its slow requests.
func (t *Tab) Watch(patience time.Duration) *Vigil { return &Vigil{tab: t, patience: patience} }

// Restart gives the page its full time again, after a move.
func (v *Vigil) Restart() { v.began, v.stirred, v.extended = time.Now(), time.Now(), false }

// Settled reports whether the page stays as in the snapshot. It returns false as
// soon as anything happens.
func (v *Vigil) Settled(ctx context.Context, snapshot *Snapshot, doubt Doubt) (bool, error) {
	if snapshot.Serial != v.serial {
		v.serial = snapshot.Serial
		v.Restart()
	}
	if snapshot.state.traffic != v.traffic {
		v.traffic, v.stirred = snapshot.state.traffic, time.Now()
	}
	if v.waiting && snapshot.state.requests == 0 && time.Since(v.began) > v.patience && !v.extended {
		v.began, v.extended = time.Now(), true // the page gets time to draw an answer that came late
	}
	v.waiting = snapshot.state.requests > 0
	if snapshot.state.departing {
		doubt = max(doubt, Expected)
	}
	calm, restless := allowances(snapshot, doubt)
	left := v.patience - time.Since(v.began)
	if doubt == Ready {
		left = restless - time.Since(v.began)
	}
	if snapshot.state.requests > 0 && doubt >= Unclear && v.stirred.Sub(v.began) < v.patience {
		// The request has a time limit of its own, and may be waiting out a rate
		// limit. A page that keeps polling gets no more time for its later ones.
		left = maxLoadRounds*v.patience - time.Since(v.began)
	}
	if snapshot.state.requests == 0 {
		left = min(left, restless-time.Since(v.stirred))
		timed := slices.ContainsFunc(snapshot.withFrames(), func(one *Snapshot) bool {
			return one.report.Timers > 0 || one.report.Ticking && doubt >= Unclear
		})
		if doubt == Ready || !timed {
			left = min(left, calm)
		}
	}
	if left <= 0 {
		now, _ := v.tab.observe()
		return !now.loading && now.serial == snapshot.Serial, nil
	}
	changed, err := v.tab.changes(ctx, snapshot, left, v.patience)
	return !changed, err
}

// allowances returns how long a page must be calm to count as settled, and how
// long it may keep changing, as a clock or an animation does, before it counts anyway.
func allowances(snapshot *Snapshot, doubt Doubt) (calm, restless time.Duration) {
	const ms = time.Millisecond
	switch {
	case doubt == Awaited:
		return 10_000 * ms, 12_000 * ms
	case doubt == Expected:
		return 2000 * ms, 5000 * ms
	case !snapshot.scripted():
		return 0, 0
	case doubt == Ready && snapshot.report.LoadedScripts:
		return 30 * ms, 2000 * ms
	case doubt == Ready:
		return 0, 2000 * ms
	case doubt == Understood:
		return 30 * ms, 1000 * ms
	case slices.ContainsFunc(snapshot.withFrames(), func(one *Snapshot) bool { return one.report.LoadedScripts }):
		return 400 * ms, 3500 * ms
	}
	return 50 * ms, 3500 * ms
}

func (s *Snapshot) withFrames() []*Snapshot { return append([]*Snapshot{s}, s.Frames...) }

// changes reports whether anything happens within span.
func (t *Tab) changes(ctx context.Context, snapshot *Snapshot, span, patience time.Duration) (bool, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	differs := func(state tabState) bool {
		return state.loading || state.serial != snapshot.Serial || state.traffic != snapshot.state.traffic
	}
	go func() {
		if _, err := t.await(ctx, differs); err == nil {
			cancel(errMoved)
		}
	}()
	await := func(one *Snapshot) (changed bool, err error) {
		limits := map[string]int{"version": one.report.Version, "patience": int(span.Milliseconds())}
		err = t.askIn(ctx, span+patience, one.scope, "wait", limits, &changed)
		return changed, err
	}
	for _, frame := range snapshot.Frames {
		go func() {
			if changed, err := await(frame); changed || errors.Is(err, errMoved) {
				cancel(errMoved)
			}
		}()
	}
	changed, err := await(snapshot)
	if errors.Is(err, errMoved) {
		return true, nil
	}
	state, _ := t.observe()
	return changed || differs(state), err
}

package runner

import (
	"slices"
	"sync"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

// record keeps every try of every check.
type record struct {
	progress *reports.Progress

	mu        sync.Mutex
	histories map[string]check.History
}

func newRecord(progress *reports.Progress) *record {
	return &record{progress: progress, histories: map[string]check.History{}}
}

func (r *record) add(try check.Try) {
	r.mu.Lock()
	defer r.mu.Unlock()
	history := r.histories[try.Result.ID]
	if try.Result.Outcome == reports.Pass && slices.ContainsFunc(history, func(t check.Try) bool { return t.Result.Outcome == reports.Pass }) {
		try.Result.Evidence = reports.Evidence{} // only the first pass is shown
	}
	r.histories[try.Result.ID] = append(history, try)
}

func (r *record) history(id string) check.History {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.histories[id]
}

// drop forgets the tries of a check, which the next one replaces.
func (r *record) drop(id string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.histories, id)
}

// result is false for a check that has not run.
func (r *record) result(id string) (reports.Result, bool) {
	history := r.history(id)
	if len(history) == 0 {
		return reports.Result{}, false
	}
	return history.Result(), true
}

package runner

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// workers limits how many checks are at work at once. A check that waits gives its
// worker up, so any number can wait side by side.
type workers struct {
	count int
	free  *semaphore.Weighted
	// over is closed when the run no longer waits for checks that it can do without.
	over chan struct{}
	all  sync.WaitGroup

	mu      sync.Mutex
	changed *sync.Cond
	active  int // checks that hold a worker
	owed    int // those, and the ones in a wait that the run must see out
	entries int // how often a check has taken a worker
}

func newWorkers(count int) *workers {
	w := &workers{count: count, free: semaphore.NewWeighted(int64(count)), over: make(chan struct{})}
	w.changed = sync.NewCond(&w.mu)
	return w
}

// job is one check's hold on the workers.
type job struct {
	workers *workers
	weight  int64
	entered int  // workers.entries, less the job's own
	crowded bool // another check was active when it entered
}

// start runs work in the background once a worker is free or, if alone, all of them are.
func (w *workers) start(alone bool, work func(*job)) (done <-chan struct{}) {
	j := &job{workers: w, weight: 1}
	if alone {
		j.weight = int64(w.count)
	}
	w.owe(+1)
	j.entered = j.enter()
	ended := make(chan struct{})
	w.all.Go(func() {
		defer close(ended)
		defer w.owe(-1)
		defer j.leave()
		work(j)
	})
	return ended
}

func (j *job) enter() (entries int) {
	w := j.workers
	// A stopped run ends every check soon, so this needs no way out.
	_ = w.free.Acquire(context.Background(), j.weight)
	w.mu.Lock()
	defer w.mu.Unlock()
	j.crowded = j.crowded || w.active > 0
	w.active++
	w.entries++
	j.entered++
	return w.entries
}

func (j *job) leave() {
	w := j.workers
	w.mu.Lock()
	w.active--
	w.mu.Unlock()
	w.free.Release(j.weight)
}

// inCompany reports whether another check has been at work since the job began.
func (j *job) inCompany() bool {
	j.workers.mu.Lock()
	defer j.workers.mu.Unlock()
	return j.crowded || j.workers.entries != j.entered
}

// standAside is check.Turn.StandAside.
func (j *job) standAside(ctx context.Context, d time.Duration, needed bool) bool {
	w := j.workers
	j.leave()
	defer j.enter()
	var over <-chan struct{}
	if !needed {
		over = w.over
		w.owe(-1)
		defer w.owe(+1)
	}
	due := time.NewTimer(d)
	defer due.Stop()
	select {
	case <-due.C:
		return true
	case <-over:
	case <-ctx.Done():
	}
	return false
}

func (w *workers) owe(change int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.owed += change
	w.changed.Broadcast()
}

// settle returns once the only checks left are in waits that the run can do without.
func (w *workers) settle() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for w.owed > 0 {
		w.changed.Wait()
	}
}

// finish ends those waits too. It can be called once.
func (w *workers) finish() {
	w.settle()
	close(w.over)
	w.all.Wait()
}

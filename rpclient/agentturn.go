package rpclient

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const turnPoll = 50 * time.Millisecond

// awaitTurn waits until no other visit on this machine is signing in as the
// user. Two logins at once would take each other's email, or reach the provider
// with their passkey's counters out of order. Workers are processes, hence a file.
func (j *journey) awaitTurn(ctx context.Context) error {
	name := sha256.Sum256(fmt.Appendf(nil, "%d %s %s", os.Getuid(), j.start.Hostname(), j.visit.User.Username))
	path := filepath.Join(os.TempDir(), fmt.Sprintf("opvet-login-%x.lock", name[:8]))
	for {
		turn := flock.New(path)
		if _, err := turn.TryLockContext(ctx, turnPoll); err != nil {
			return fmt.Errorf("waiting for the user's other logins to end: %w", cmp.Or(context.Cause(ctx), err))
		}
		// The last holder may have removed the file between our opening and locking it.
		held, err := turn.Stat()
		if named, gone := os.Stat(path); err == nil && gone == nil && os.SameFile(held, named) {
			j.turn = turn
			return nil
		}
		if err := errors.Join(err, turn.Close()); err != nil {
			return fmt.Errorf("waiting for the user's other logins to end: %w", err)
		}
	}
}

// endTurn ignores errors: a file that stays is harmless, and a lock ends with the process.
func (j *journey) endTurn() {
	if j.turn == nil {
		return
	}
	err := os.Remove(j.turn.Path())
	_ = j.turn.Close()
	if err != nil {
		_ = os.Remove(j.turn.Path()) // Windows removes no file that is open
	}
}

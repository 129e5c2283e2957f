package rpclient

import (
	"context"
	"crypto/sha256"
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
	turn := flock.New(filepath.Join(os.TempDir(), fmt.Sprintf("opvet-login-%x.lock", name[:8])))
	if _, err := turn.TryLockContext(ctx, turnPoll); err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return fmt.Errorf("waiting for the user's other logins to end: %w", err)
	}
	j.turn = turn
	return nil
}

func (j *journey) endTurn() {
	if j.turn != nil {
		_ = j.turn.Close() // the lock ends with the process at the latest
	}
}

package check

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestLoginsAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var guard loginGuard
		for i, want := range []time.Duration{0, 0, loginWindow, loginWindow, 2 * loginWindow} {
			if got := guard.reserve(2); got != want {
				t.Errorf("login %d waits %s, want %s", i+1, got, want)
			}
		}
	})
}

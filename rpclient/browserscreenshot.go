package rpclient

import (
	"sync"

	"github.com/opvet/opvet/rpclient/internal/chrome"
)

const browserKeptScreenshots = 200

// browserScreenshots spares the drawing of a page that looks like an earlier one,
// as most of a provider's error pages do.
type browserScreenshots struct {
	mu   sync.Mutex
	kept map[chrome.Appearance][]byte
}

// of returns the screenshot of window, which may be nil, and calls take if it has none.
func (s *browserScreenshots) of(window *chrome.Snapshot, take func() ([]byte, error)) ([]byte, error) {
	if window == nil {
		return take()
	}
	appearance, known := window.Appearance()
	if !known {
		return take()
	}
	s.mu.Lock()
	screenshot := s.kept[appearance]
	s.mu.Unlock()
	if screenshot != nil {
		return screenshot, nil
	}
	screenshot, err := take()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.kept == nil || len(s.kept) >= browserKeptScreenshots {
		s.kept = map[chrome.Appearance][]byte{}
	}
	s.kept[appearance] = screenshot
	return screenshot, err
}

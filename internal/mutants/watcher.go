package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
)

// endless is a fault's times. It is never used up, and what is left of it shows whether the fault acted.
const endless = math.MaxInt32

// activation is a fault in the mock's control API.
type activation struct {
	Name  string `json:"name"`
	Times int    `json:"times"`
}

// watcher sees what no check can: a panic of the mock, and a fault that never acts.
type watcher struct {
	faults []string
	mock   http.Handler

	mu     sync.Mutex
	panics []string
}

func (w *watcher) wrap(mock http.Handler) http.Handler {
	w.mock = mock
	return http.HandlerFunc(func(response http.ResponseWriter, r *http.Request) {
		defer func() {
			cause := recover()
			if cause == nil {
				return
			}
			if cause != http.ErrAbortHandler { //nolint:errorlint // It is a panic's value, which nothing wraps.
				w.mu.Lock()
				defer w.mu.Unlock()
				w.panics = append(w.panics, fmt.Sprintf("%s %s: %v", r.Method, r.URL.Path, cause))
			}
			panic(http.ErrAbortHandler)
		}()
		mock.ServeHTTP(response, r)
	})
}

func (w *watcher) caught() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.panics)
}

func (w *watcher) countActs() error {
	for _, name := range w.faults {
		body, _ := json.Marshal(activation{name, endless}) // a text and a number
		if _, err := w.control(http.MethodPost, body); err != nil {
			return err
		}
	}
	return nil
}

func (w *watcher) idle() (names []string, err error) {
	active, err := w.control(http.MethodGet, nil)
	for _, fault := range active {
		if fault.Times == endless {
			names = append(names, fault.Name)
		}
	}
	return names, err
}

// control calls the mock's handler directly, and returns the faults that are on.
func (w *watcher) control(method string, body []byte) (active []activation, err error) {
	request, answer := httptest.NewRequest(method, "http://localhost/_mockop/faults", bytes.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("Content-Type", "application/json")
	if w.mock.ServeHTTP(answer, request); answer.Code != http.StatusOK {
		return nil, fmt.Errorf("the mock's control API answered %d: %s", answer.Code, answer.Body)
	}
	err = json.Unmarshal(answer.Body.Bytes(), &active)
	return active, err
}

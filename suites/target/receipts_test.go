package target

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func TestAFailedDeletionIsTriedOnceMore(t *testing.T) {
	var busy atomic.Int32
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/stuck" || r.URL.Path == "/busy" && busy.Add(1) == 1 {
			w.WriteHeader(http.StatusBadRequest)
		}
	}))
	defer provider.Close()
	var receipts Receipts
	for _, path := range []string{"/fine", "/busy", "/stuck"} {
		receipts.Add(Receipt{provider.URL + path, "token"})
	}

	err := receipts.Delete(new(Config))

	if err == nil || !strings.Contains(err.Error(), "1 of") || busy.Load() != 2 {
		t.Errorf("got %v after %d tries, want one client left after 2", err, busy.Load())
	}
}

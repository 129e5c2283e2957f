package control

import (
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
)

// refusal is an error with a status of its own. Any other error is the fault of the request's content.
type refusal struct {
	status            int
	code, description string
}

func (r *refusal) Error() string { return r.description }

// failure marks an error, which may be nil, as the server's own.
func failure(err error) error {
	if err == nil {
		return nil
	}
	return &refusal{http.StatusInternalServerError, "server_error", err.Error()}
}

// respond writes the result or the error as JSON, and returns what a log should say of it.
func respond(w http.ResponseWriter, r *http.Request, result any, err error) core.LogEntry {
	entry := core.LogEntry{Time: time.Now(), Method: r.Method, Path: r.URL.Path, Status: http.StatusOK}
	if err != nil {
		refused := &refusal{http.StatusBadRequest, "invalid_request", err.Error()}
		errors.As(err, &refused)
		entry.Status, entry.Error, entry.Description = refused.status, refused.code, refused.description
		result = map[string]string{"error": refused.code, "error_description": refused.description}
	} else if result == nil {
		result = struct{}{}
	}
	if entry.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="mockop control"`)
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(entry.Status)
	_ = json.NewEncoder(w).Encode(result) // the client has gone
	return entry
}

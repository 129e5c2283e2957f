// Package control is the HTTP control API, which changes a running provider from any language.
// It imports hosted, server and the data packages.
package control

import (
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/hosted"
)

// Prefix starts the path of every route.
const Prefix = "/_mockop/"

// API serves the routes for the issuers of one server.
type API struct {
	guard   *Guard
	issuers []*hosted.Issuer
	mux     func() *http.ServeMux // made on first use, since most providers never need it
	hear    func(core.LogEntry)
}

// route is one operation. A nil result is answered with an empty object.
type route struct {
	method, path string
	handle       func(*hosted.Issuer, *http.Request) (any, error)
	// open routes tell and change nothing, so the guard lets everybody in.
	open bool
}

var routes = []route{
	{method: http.MethodGet, path: "health", handle: health, open: true},
	{method: http.MethodGet, path: "openapi.json", handle: describe, open: true},
	{method: http.MethodPost, path: "tokens", handle: mintTokens},
	{method: http.MethodGet, path: "clock", handle: readClock},
	{method: http.MethodPost, path: "clock", handle: moveClock},
	{method: http.MethodGet, path: "faults", handle: listFaults},
	{method: http.MethodPost, path: "faults", handle: enableFault},
	{method: http.MethodDelete, path: "faults", handle: disableFault},
	{method: http.MethodPost, path: "keys/rotate", handle: rotateKeys},
	{method: http.MethodGet, path: "users", handle: listUsers},
	{method: http.MethodPut, path: "users/{name}", handle: putUser},
	{method: http.MethodPut, path: "users/{name}/memberships/{org}", handle: putMembership},
	{method: http.MethodPut, path: "clients/{id}", handle: putClient},
	{method: http.MethodPut, path: "auto-login", handle: putAutoLogin},
	{method: http.MethodGet, path: "requests", handle: listRequests},
	{method: http.MethodDelete, path: "requests", handle: clearRequests},
	{method: http.MethodPost, path: "reset", handle: reset},
}

// New returns the API. A request that names no issuer means the first.
// hear is told of each request but those to open routes, which health checks would repeat for ever.
func New(guard *Guard, issuers []*hosted.Issuer, hear func(core.LogEntry)) *API {
	api := &API{guard: guard, issuers: issuers, hear: hear}
	api.mux = sync.OnceValue(api.newMux)
	return api
}

func (a *API) newMux() *http.ServeMux {
	mux := http.NewServeMux()
	for _, route := range routes {
		mux.HandleFunc(route.method+" "+Prefix+route.path, func(w http.ResponseWriter, r *http.Request) {
			result, err := a.run(route, r)
			if entry := respond(w, r, result, err); !route.open {
				a.hear(entry)
			}
		})
	}
	mux.HandleFunc(Prefix, a.noRoute)
	return mux
}

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBody)
	a.mux().ServeHTTP(w, r)
}

func (a *API) run(route route, r *http.Request) (any, error) {
	if !route.open {
		if err := a.guard.Admit(r); err != nil {
			return nil, err
		}
	}
	issuer, err := hosted.Find(a.issuers, r.URL.Query().Get("issuer"))
	if err != nil {
		return nil, &refusal{http.StatusNotFound, "not_found", err.Error()}
	}
	return route.handle(issuer, r)
}

func (a *API) noRoute(w http.ResponseWriter, r *http.Request) {
	var allowed, known []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete} {
		if _, pattern := a.mux().Handler(&http.Request{Method: method, URL: r.URL}); pattern != Prefix {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) > 0 {
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		a.hear(respond(w, r, nil, &refusal{http.StatusMethodNotAllowed, "method_not_allowed", "use " + strings.Join(allowed, " or ")}))
		return
	}
	for _, route := range routes {
		known = append(known, route.method+" "+route.path)
	}
	advice := fmt.Sprintf("there is no such route; %s has %s", Prefix, strings.Join(known, ", "))
	a.hear(respond(w, r, nil, &refusal{http.StatusNotFound, "not_found", advice}))
}

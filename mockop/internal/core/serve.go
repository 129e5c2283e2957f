package core

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Route describes an endpoint.
type Route struct {
	Endpoint fault.Endpoint
	// Methods, when empty, allows all.
	Methods oauth.List
	Body    BodyKind
	// Page marks an endpoint for people: it refuses with a page, and scripts of other origins cannot read it.
	Page   bool
	Handle func(*Call) *oauth.Error
}

// Serve answers a request to a route.
func (p *Provider) Serve(route *Route, w http.ResponseWriter, r *http.Request) {
	c := p.NewCall(route.Endpoint, r)
	c.route = route
	c.Response = fault.Response{Status: http.StatusOK, Header: w.Header()}
	c.Response.Header.Set("Cache-Control", "no-store")
	c.Response.Header.Set("Pragma", "no-cache")

	incoming := readRequest(c, w)
	c.Faults.Claim(claimedClient(c))
	c.Faults.EditRequest()
	c.Settings = c.Faults.Settings(c.Settings)
	if !c.allowScripts() {
		refusal := Apply(c, httpRules, incoming)
		if refusal == nil {
			refusal = route.Handle(c)
		}
		if c.failure != nil {
			refusal = oauth.Refuse("server_error", "%v", c.failure).WithStatus(http.StatusInternalServerError)
		}
		if refusal != nil {
			c.refuse(refusal)
		}
	}
	fault.Through(&c.Faults, &c.Response, func(f *fault.Fault) fault.Edit[fault.Response] { return f.Response })
	c.record()
	c.send(w)
}

func claimedClient(c *Call) string {
	id, _, _ := c.HTTP.BasicAuth()
	return cmp.Or(c.Param("client_id"), id)
}

// allowScripts adds the CORS headers, and reports whether the request was a preflight, which needs no more.
// No endpoint that has them reads cookies with credentials allowed, so every origin is welcome.
func (c *Call) allowScripts() bool {
	if c.route.Page || c.HTTP.Header.Get("Origin") == "" && c.HTTP.Method != http.MethodGet {
		return false
	}
	header := c.Response.Header
	header.Set("Access-Control-Allow-Origin", "*")
	header.Set("Access-Control-Expose-Headers", "WWW-Authenticate")
	if c.HTTP.Method != http.MethodOptions {
		return false
	}
	header.Set("Access-Control-Allow-Methods", strings.Join(c.route.Methods, ", "))
	header.Set("Access-Control-Allow-Headers", cmp.Or(c.HTTP.Header.Get("Access-Control-Request-Headers"), "Authorization, Content-Type"))
	header.Set("Access-Control-Max-Age", "600")
	c.Response.Status = http.StatusNoContent
	return true
}

func (c *Call) send(w http.ResponseWriter) {
	response := &c.Response
	if response.Delay > 0 {
		select {
		case <-time.After(response.Delay):
		case <-c.HTTP.Context().Done():
		}
	}
	if response.Abort {
		panic(http.ErrAbortHandler)
	}
	if response.JSON != nil {
		var err error
		if response.Body, err = json.Marshal(response.JSON); err != nil {
			response.Replace(http.StatusInternalServerError, "text/plain", err.Error())
		}
	}
	if len(response.Body) > 0 {
		response.Header.Set("Content-Length", strconv.Itoa(len(response.Body)))
	}
	w.WriteHeader(response.Status)
	_, _ = w.Write(response.Body) // the client has gone
}

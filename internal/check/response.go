package check

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// The response modes.
const (
	Query      = "query"
	Fragment   = "fragment"
	FormPosted = "form_post"
	WebMessage = "web_message"
)

// Response is how a visit ended: back at the app with parameters, or on a page.
type Response struct {
	*rpclient.Landing
	// Sent are the parameters of the authorization request, if it was one.
	Sent rpclient.Params
	// Verifier is empty when the request did not carry the app's own challenge.
	Verifier string
	// Mode is how the result came back, or "" if nothing did.
	Mode string
	// Params are all that came back, by any mode; ByMode keeps them apart.
	Params url.Values
	ByMode map[string]url.Values

	op *Session
}

func newResponse(op *Session, landing *rpclient.Landing) *Response {
	r := &Response{Landing: landing, Params: url.Values{}, ByMode: map[string]url.Values{}, op: op}
	if callback := landing.Callback; callback != nil {
		r.Mode = Query
		r.ByMode[Query], _ = url.ParseQuery(callback.URL.RawQuery)
		r.ByMode[Fragment], _ = url.ParseQuery(callback.URL.EscapedFragment())
		if callback.Method == http.MethodPost {
			r.Mode, r.ByMode[FormPosted] = FormPosted, callback.Form
		}
	} else if landing.Message != nil {
		r.Mode, r.ByMode[WebMessage] = WebMessage, messageParams(landing.Message)
	}
	for _, mode := range []string{Query, Fragment, FormPosted, WebMessage} {
		values := r.ByMode[mode]
		for name, list := range values {
			r.Params[name] = append(r.Params[name], list...)
		}
		if slices.ContainsFunc([]string{"code", "access_token", "id_token", "error", "state"}, values.Has) {
			r.Mode = mode
		}
	}
	return r
}

func messageParams(message *rpclient.Message) url.Values {
	data, _ := rpclient.ParseObject(message.Data)
	values, response := url.Values{}, data.Object("response")
	for name := range response {
		values.Set(name, response.String(name))
	}
	return values
}

// Get returns a parameter that came back, or "".
func (r *Response) Get(name string) string { return r.Params.Get(name) }

// Returned reports whether anything came back to the app.
func (r *Response) Returned() bool { return r.Mode != "" }

// Grants reports whether a code or a token came back.
func (r *Response) Grants() bool {
	return r.Get("code") != "" || r.Get("access_token") != "" || r.Get("id_token") != ""
}

// Succeeded reports whether the app got what it asked for, judged leniently.
func (r *Response) Succeeded() bool {
	return r.Returned() && !r.Params.Has("error") && (r.Grants() || r.Sent.Get("response_type") == "none")
}

// Crashed reports a server error, as a page or as one of the two error codes that
// stand for the statuses 500 and 503 (RFC 6749 4.1.2.1).
func (r *Response) Crashed() bool {
	return r.Page().Status >= http.StatusInternalServerError || r.Get("error") == "server_error" || r.Get("error") == "temporarily_unavailable"
}

// IDToken is set-up: the ID token that came through the browser.
func (r *Response) IDToken() *Token {
	return r.op.token("ID token", r.Get("id_token"), r.exchanges())
}

// Page is the page on which the visit ended. It is empty after a return to the app.
func (r *Response) Page() rpclient.Page {
	if r.Returned() || len(r.Pages) == 0 {
		return rpclient.Page{}
	}
	return r.Pages[len(r.Pages)-1]
}

// String says how the visit ended, as the object of a sentence.
func (r *Response) String() string {
	page := r.Page()
	switch {
	case r.Params.Has("error"):
		return strings.TrimSpace(fmt.Sprintf("a return to the app with the error %s %s", r.Get("error"), aside(r.Get("error_description"))))
	case r.Get("code") != "":
		return "a return to the app with a code"
	case r.Grants():
		return "a return to the app with a token"
	case r.Returned():
		return "a return to the app with no code, token or error"
	case page.Kind == "":
		return "no page and no return to the app"
	}
	kind := "a page"
	if page.Kind != rpclient.OtherPage {
		kind = fmt.Sprintf("the %s page", page.Kind)
	}
	said := page.Alert
	if said == "" && page.Kind == rpclient.OtherPage {
		said = page.Text
	}
	return strings.TrimSpace(fmt.Sprintf("%s with status %d %s", kind, page.Status, aside(said)))
}

// abortIfStuck keeps a login that the agent could not finish from being taken
// for the provider's refusal of the request.
func (r *Response) abortIfStuck(visit rpclient.Visit, sent url.Values) {
	kind := r.Page().Kind
	handsOff := visit.User == nil || visit.Until == kind || slices.Contains(strings.Fields(strings.Join(sent["prompt"], " ")), "none")
	questions := []rpclient.PageKind{rpclient.LoginPage, rpclient.ConsentPage, rpclient.AccountPage, rpclient.PromptPage}
	if !handsOff && slices.Contains(questions, kind) {
		r.op.Require(stuckError{r})
	}
}

// stuckError is a visit that ended on a page which the user should have got past.
type stuckError struct{ response *Response }

func (e stuckError) Error() string {
	text := "the user got no further than " + e.response.String()
	if obstacle := e.response.Obstacle; obstacle != nil && obstacle.Reason != "" {
		text += ": " + obstacle.Reason
	}
	return text
}

// AuthorizeOrGiveUp is Authorize for a request whose pages the user may not get past,
// such as one that no login can satisfy.
func (a *App) AuthorizeOrGiveUp(edits ...Edit) (response *Response) {
	cause := a.op.Attempt(func() { response = a.Authorize(edits...) })
	if stuck := (stuckError{}); errors.As(cause, &stuck) {
		return stuck.response
	}
	a.op.Require(cause)
	return response
}

func (r *Response) refusal() bool {
	return !r.Grants() && (r.Params.Has("error") || r.Page().Status >= http.StatusBadRequest)
}
func (r *Response) session() *Session { return r.op }

// exchanges are the request and what ended the visit: the last page, or the
// callback with the answer that led to it.
func (r *Response) exchanges() []*rpclient.Exchange {
	all := r.Exchanges
	last := 1
	if len(all) > 0 && all[len(all)-1].Kind == rpclient.Intercepted {
		last = 2
	}
	if len(all) <= last {
		return all
	}
	return append([]*rpclient.Exchange{all[0]}, all[len(all)-last:]...)
}

package core

import (
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// MaxRequestBytes bounds a request's query and its body, each.
const MaxRequestBytes = 64 << 10

// maxParams bounds the memory of a request that is kept, which is far more than its bytes if it has many short names.
const maxParams = 1000

// BodyKind says what an endpoint takes in a POST.
type BodyKind int

const (
	// Form takes a form only.
	Form BodyKind = iota
	// FormOrDialectJSON also takes JSON where the dialect says so.
	FormOrDialectJSON
	// FormOrJSON takes either.
	FormOrJSON
	// Raw leaves the body to the handler. Parameters come from it only if it is a form.
	Raw
)

const formType = "application/x-www-form-urlencoded"

type incoming struct {
	*Call
	tooLarge  bool
	mediaType string
	syntax    error
}

var httpRules = []Rule[*incoming]{
	{Name: "http.method", Spec: "RFC 6749 3.2", Check: func(r *incoming) *oauth.Error {
		if r.route.Methods == nil || r.route.Methods.Has(r.HTTP.Method) {
			return nil
		}
		allowed := strings.Join(r.route.Methods, ", ")
		r.Response.Header.Set("Allow", allowed)
		return oauth.InvalidRequest("this endpoint takes %s", allowed).
			WithStatus(http.StatusMethodNotAllowed).Comparing(r.HTTP.Method, allowed)
	}},
	{Name: "http.size", Spec: "a limit of the mock", Check: func(r *incoming) *oauth.Error {
		if r.tooLarge {
			return oauth.InvalidRequest("the query and the body may each have at most %d KiB", MaxRequestBytes>>10).
				WithStatus(http.StatusRequestEntityTooLarge)
		}
		return TooManyParams(r.Sent)
	}},
	{Name: "http.content-type", Spec: "RFC 6749 4.1.3", Check: func(r *incoming) *oauth.Error {
		kind := r.route.Body
		takesJSON := kind == FormOrJSON || kind == FormOrDialectJSON && r.Settings.Token.JSONBodies
		if len(r.Body) == 0 || kind == Raw || r.mediaType == formType || takesJSON && r.mediaType == "application/json" {
			return nil
		}
		return oauth.InvalidRequest("send the parameters as %s", formType).Comparing(r.mediaType, formType)
	}},
	{Name: "http.syntax", Spec: "RFC 6749 Appendix B", Check: func(r *incoming) *oauth.Error {
		if r.syntax != nil && r.route.Body != Raw {
			return oauth.InvalidRequest("the parameters cannot be decoded: %v", r.syntax)
		}
		return nil
	}},
}

// TooManyParams refuses more parameters than a request may have.
func TooManyParams(params url.Values) *oauth.Error {
	if len(params) > maxParams {
		return oauth.InvalidRequest("a request may have at most %d parameters", maxParams)
	}
	return nil
}

// readRequest fills the call's body and parameters as well as it can, and leaves judging to the rules.
func readRequest(c *Call, w http.ResponseWriter) *incoming {
	r := &incoming{Call: c, tooLarge: len(c.HTTP.URL.RawQuery) > MaxRequestBytes}
	hasBody := c.HTTP.Method == http.MethodPost || c.HTTP.Method == http.MethodPut
	if hasBody && c.HTTP.Body != nil {
		c.Body, r.syntax = io.ReadAll(http.MaxBytesReader(w, c.HTTP.Body, MaxRequestBytes))
		var tooLarge *http.MaxBytesError
		r.tooLarge = r.tooLarge || errors.As(r.syntax, &tooLarge)
		if r.mediaType = c.HTTP.Header.Get("Content-Type"); r.mediaType != formType {
			r.mediaType, _, _ = mime.ParseMediaType(r.mediaType)
		}
	}
	switch {
	case r.tooLarge || r.syntax != nil:
	case !hasBody:
		c.Sent, r.syntax = parseForm(c.HTTP.URL.RawQuery)
	case c.route.Body == Raw && r.mediaType != formType:
	case r.mediaType == "application/json":
		c.Sent, r.syntax = parseJSON(c.Body)
	default:
		c.Sent, r.syntax = parseForm(string(c.Body))
	}
	// A parameter without a value counts as omitted (RFC 6749 3.1).
	c.Params = url.Values{}
	for name, values := range c.Sent {
		if kept := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value == "" }); len(kept) > 0 {
			// Copies, so that a value that is stored does not keep the whole request alive.
			for i := range kept {
				kept[i] = strings.Clone(kept[i])
			}
			c.Params[strings.Clone(name)] = kept
		}
	}
	return r
}

// parseForm takes a semicolon as an ordinary character, as browsers do and net/url does not.
func parseForm(text string) (url.Values, error) {
	return url.ParseQuery(strings.ReplaceAll(text, ";", "%3B"))
}

func parseJSON(data []byte) (url.Values, error) {
	object, err := oauth.ParseObject(data)
	return Flatten(object), err
}

// Flatten turns the members of a JSON object into parameters. What is not a string stays JSON.
func Flatten(object oauth.Object) url.Values {
	params := url.Values{}
	for name, value := range object {
		if _, isText := value.(string); isText || name == "resource" {
			params[name] = object.Texts(name)
		} else if value != nil {
			encoded, _ := json.Marshal(value) // it was decoded from JSON
			params.Set(name, string(encoded))
		}
	}
	return params
}

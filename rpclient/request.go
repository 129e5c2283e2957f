package rpclient

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Request is a protocol request that can still be edited into any shape.
type Request struct {
	Method string
	URL    string
	Header http.Header
	// Params go in the query of a GET or beside a Body, and otherwise in a form.
	Params Params
	// Body, when not empty, is sent as it is.
	Body string
}

// Params are parameters in the order in which they are sent. A name may repeat.
type Params []Param

// Param is one parameter.
type Param struct{ Name, Value string }

// Get returns the first value of name, or "".
func (p Params) Get(name string) string {
	return p.Values().Get(name)
}

// Values returns the parameters by name.
func (p Params) Values() url.Values {
	values := url.Values{}
	for _, param := range p {
		values.Add(param.Name, param.Value)
	}
	return values
}

func (p Params) encode() string {
	pairs := make([]string, len(p))
	for i, param := range p {
		pairs[i] = url.QueryEscape(param.Name) + "=" + url.QueryEscape(param.Value)
	}
	return strings.Join(pairs, "&")
}

func paramsOf(values url.Values) Params {
	var params Params
	for _, name := range slices.Sorted(maps.Keys(values)) {
		for _, value := range values[name] {
			params = append(params, Param{name, value})
		}
	}
	return params
}

// With returns a copy of the request with the edits made in order.
func (r Request) With(edits ...Edit) Request {
	r.Params = slices.Clone(r.Params)
	if r.Header = r.Header.Clone(); r.Header == nil {
		r.Header = http.Header{}
	}
	for _, edit := range edits {
		edit(&r)
	}
	return r
}

// Address is the URL with the parameters added to any query that it has.
func (r Request) Address() string {
	address, _, _ := strings.Cut(r.URL, "#")
	switch {
	case len(r.Params) == 0:
		return address
	case strings.Contains(address, "?"):
		return address + "&" + r.Params.encode()
	default:
		return address + "?" + r.Params.encode()
	}
}

// Reply is a provider's answer to a direct request.
type Reply struct {
	*Exchange
	// JSON is the body if that is a JSON object, whatever its media type.
	JSON Object
}

// Send sends the request and records it. Any HTTP answer but 429 is a Reply.
func (t *Transport) Send(ctx context.Context, r Request) (*Reply, error) {
	r = r.With()
	address, body := r.Address(), r.Body
	if body == "" && r.Method != http.MethodGet && len(r.Params) > 0 {
		address, body = r.URL, r.Params.encode()
		if _, set := r.Header["Content-Type"]; !set {
			r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		}
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, address, strings.NewReader(body))
	if err != nil {
		return nil, fmt.Errorf("cannot send a request to %q: it is not a usable address", r.URL)
	}
	request.Header = r.Header
	exchange, err := t.send(request, Direct)
	if err != nil {
		return nil, err
	}
	object, _ := ParseObject(exchange.Body)
	return &Reply{Exchange: exchange, JSON: object}, nil
}

// Redirect returns where the reply sends its reader, or nil.
func (r *Reply) Redirect() *url.URL {
	from, err := url.Parse(r.URL)
	if err != nil || r.Status/100 != 3 || r.Header.Get("Location") == "" {
		return nil
	}
	to, _ := from.Parse(r.Header.Get("Location"))
	return to
}

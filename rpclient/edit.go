package rpclient

import "slices"

// Edit changes a request before it is sent.
type Edit func(*Request)

// Set gives a parameter one value, in its place if it is already there.
func Set(name, value string) Edit {
	return func(r *Request) {
		at := slices.IndexFunc(r.Params, func(p Param) bool { return p.Name == name })
		Remove(name)(r)
		if at < 0 {
			at = len(r.Params)
		}
		r.Params = slices.Insert(r.Params, at, Param{name, value})
	}
}

// Add appends a parameter, even if the request has one of that name.
func Add(name, value string) Edit {
	return func(r *Request) { r.Params = append(r.Params, Param{name, value}) }
}

// Remove takes parameters out.
func Remove(names ...string) Edit {
	return func(r *Request) {
		r.Params = slices.DeleteFunc(r.Params, func(p Param) bool { return slices.Contains(names, p.Name) })
	}
}

// Header sets a header, or with an empty value removes it.
func Header(name, value string) Edit {
	return func(r *Request) {
		r.Header.Set(name, value)
		if value == "" {
			r.Header.Del(name)
		}
	}
}

// Method changes the HTTP method, and with it the place of the parameters.
func Method(method string) Edit {
	return func(r *Request) { r.Method = method }
}

// JSONBody sends body as JSON.
func JSONBody(body Object) Edit {
	return func(r *Request) {
		r.Body = body.JSON()
		r.Header.Set("Content-Type", "application/json")
	}
}

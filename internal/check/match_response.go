package check

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

const ending = "the end of the visit"

// Succeed expects a return to the app with what it asked for.
func Succeed() Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return ofKind(Withheld, Unless(r.Succeeded(), ending, "a successful return to the app", r.String()))
	}
}

// GrantNothing expects no code and no token, however the visit ended.
func GrantNothing() Matcher[*Response] {
	return func(r *Response) []Mismatch { return Unless(!r.Grants(), ending, "no code or token", r.String()) }
}

// ReturnError expects a return to the app with one of the errors, or with none
// named, any error but a crash.
func ReturnError(codes ...string) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return r.kindOfRefusal(Unless(r.returnsError(codes), ending, "a return to the app with "+errorWords(codes), r.String()))
	}
}

// BeRefused is ReturnError that accepts the provider's own error page too,
// though not a crash.
func BeRefused(codes ...string) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		page := r.Page()
		errorPage := page.Kind == rpclient.OtherPage && page.Status < http.StatusInternalServerError
		return r.kindOfRefusal(Unless(errorPage || r.returnsError(codes), ending, errorWords(codes)+", or an error page", r.String()))
	}
}

// NotCrash accepts any ending but a server error.
func NotCrash() Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return ofKind(Worded, Unless(!r.Crashed(), ending, "no server error", r.String()))
	}
}

// kindOfRefusal sorts the mismatches of a visit that should have been refused. A page
// that asks for a login or consent may come of what another check did to the session.
func (r *Response) kindOfRefusal(mismatches []Mismatch) []Mismatch {
	switch {
	case r.refusal():
		return ofKind(Worded, mismatches)
	case !r.Returned():
		return ofKind(Withheld, mismatches)
	}
	return mismatches
}

func (r *Response) returnsError(codes []string) bool {
	return !r.Grants() && r.Get("error") != "" && (len(codes) == 0 && !r.Crashed() || slices.Contains(codes, r.Get("error")))
}

func errorWords(codes []string) string {
	if len(codes) == 0 {
		return "an error"
	}
	return "the error " + strings.Join(codes, " or ")
}

// StayAtProvider expects no return at all.
func StayAtProvider() Matcher[*Response] {
	return func(r *Response) []Mismatch {
		if r.Callback == nil {
			return ofKind(Given, Unless(!r.Returned(), ending, "a page of the provider", r.String()))
		}
		address := *r.Callback.URL
		address.RawQuery, address.Fragment = "", ""
		return ofKind(Given, Unless(false, ending, "a page of the provider", fmt.Sprintf("a redirect to %s", &address)))
	}
}

// HaveParam judges a parameter that came back. A repeated one is an array.
func HaveParam(name string, condition Condition) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		var value any = missing{}
		if values := r.Params[name]; len(values) == 1 {
			value = values[0]
		} else if len(values) > 1 {
			value = values
		}
		return condition.Compare("parameter "+name, value)
	}
}

// ArriveBy expects a response mode.
func ArriveBy(mode string) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		if !r.Returned() {
			return Unless(false, ending, "a return to the app by "+mode, r.String())
		}
		return Unless(r.Mode == mode, "the response mode", mode, r.Mode)
	}
}

// ShowPage expects that the user met a page of this kind on the way.
func ShowPage(kind rpclient.PageKind) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return Unless(r.Met(kind), "the pages shown", fmt.Sprintf("the %s page", kind), r.pagesShown())
	}
}

// NotShowPage expects that the user met no page of this kind.
func NotShowPage(kind rpclient.PageKind) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return ofKind(Withheld, Unless(!r.Met(kind), "the pages shown", fmt.Sprintf("no %s page", kind), r.pagesShown()))
	}
}

// ShowNoPage expects that the user was shown nothing.
func ShowNoPage() Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return ofKind(Withheld, Unless(len(r.Pages) == 0, "the pages shown", "none", r.pagesShown()))
	}
}

func (r *Response) pagesShown() string {
	if len(r.Pages) == 0 {
		return "none"
	}
	kinds := make([]string, len(r.Pages))
	for i, page := range r.Pages {
		kinds[i] = string(page.Kind)
	}
	return strings.Join(kinds, ", ")
}

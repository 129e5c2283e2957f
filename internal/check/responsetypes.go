package check

import (
	"slices"
	"strings"
)

// AppWith returns a client that asks for a response type. It needs ResponseType.
func (op *Session) AppWith(responseType string) *App {
	return op.AppFor(ClientFor(responseType)).With(Set("response_type", responseType))
}

// EachResponseType runs a case for each of the response types that works. The check
// should need AnyResponseType of the same.
func (op *Session) EachResponseType(responseTypes []string, run func(app *App, responseType string)) {
	op.eachResponseType(responseTypes, workingResponseType, run)
}

// EachOfferedResponseType is for the checks that report a response type that does not work.
func (op *Session) EachOfferedResponseType(responseTypes []string, run func(app *App, responseType string)) {
	op.eachResponseType(responseTypes, ResponseType, run)
}

func (op *Session) eachResponseType(responseTypes []string, need func(string) Need, run func(*App, string)) {
	for _, responseType := range responseTypes {
		op.Case("response_type="+responseType, func() {
			switch lack := need(responseType).Test(op); {
			case lack == nil:
				run(op.AppWith(responseType), responseType)
			case lack.BlockedBy != "":
				op.Skip(lack)
			}
		})
	}
}

// AnyResponseType needs at least one of the response types to work.
func AnyResponseType(responseTypes []string) Need {
	return anyResponseType(responseTypes, workingResponseType)
}

// AnyOfferedResponseType goes with EachOfferedResponseType.
func AnyOfferedResponseType(responseTypes []string) Need {
	return anyResponseType(responseTypes, ResponseType)
}

func anyResponseType(responseTypes []string, need func(string) Need) Need {
	needs := make([]Need, len(responseTypes))
	for i, responseType := range responseTypes {
		needs[i] = need(responseType)
	}
	return AnyOf(needs...)
}

func workingResponseType(responseType string) Need {
	owner := "implicit.returns-tokens"
	switch {
	case responseType == "code":
		return ResponseType(responseType)
	case responseType == "none":
		owner = "response-type.none-returns-nothing"
	case strings.HasPrefix(responseType, "code "):
		owner = "hybrid.returns-all-parts"
	}
	return AllOf(ResponseType(responseType), Works(owner, "The response type "+responseType+" does not work.", func(op *Session) bool {
		// The check may be in a browser that must stay signed out.
		defer op.visitInSharedBrowser()()
		app, complete := op.AppWith(responseType), ReturnAllParts(responseType)
		if complete.Matches(app.Authorize()) {
			return true
		}
		// One stray refusal must not drop the type from every later check.
		return complete.Matches(app.Authorize())
	}))
}

// ResponseTypeParts pairs each word of a response type with the parameter that it asks for.
var ResponseTypeParts = []struct{ Word, Parameter string }{{"code", "code"}, {"id_token", "id_token"}, {"token", "access_token"}}

// ReturnAllParts expects a success with all that the response type names.
func ReturnAllParts(responseType string) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		mismatches := Succeed()(r)
		for _, part := range ResponseTypeParts {
			if r.Succeeded() && slices.Contains(strings.Fields(responseType), part.Word) {
				mismatches = append(mismatches, HaveParam(part.Parameter, ANonEmptyString)(r)...)
			}
		}
		return mismatches
	}
}

// The response types, in groups.
var (
	AllResponseTypes = []string{"code", "id_token", "id_token token", "code id_token", "code token", "code id_token token", "token", "none"}
	// WithFrontIDToken return an ID token through the browser.
	WithFrontIDToken = []string{"id_token", "id_token token", "code id_token", "code id_token token"}
	// WithFrontAccessToken return an access token through the browser.
	WithFrontAccessToken = []string{"id_token token", "code token", "code id_token token", "token"}
	WithCode             = []string{"code", "code id_token", "code token", "code id_token token"}
)

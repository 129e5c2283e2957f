package check

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// HaveStatus expects one of the statuses.
func HaveStatus(statuses ...int) Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		words := make([]string, len(statuses))
		for i, status := range statuses {
			words[i] = strconv.Itoa(status)
		}
		return Unless(slices.Contains(statuses, r.Status), "the answer", "status "+strings.Join(words, " or "), r.String())
	}
}

// HaveHeader judges a header, its repeats joined by commas.
func HaveHeader(name string, condition Condition) Matcher[*Reply] {
	return func(r *Reply) []Mismatch { return condition.Compare("header "+name, HeaderValue(r.Header, name)) }
}

// HeaderValue returns a header for a condition, telling absent from empty.
func HeaderValue(header http.Header, name string) any {
	if values := header.Values(name); len(values) > 0 {
		return strings.Join(values, ", ")
	}
	return missing{}
}

// HaveMediaType expects one of the media types, with any parameters.
func HaveMediaType(mediaTypes ...string) Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		return Unless(slices.Contains(mediaTypes, r.MediaType()),
			"header Content-Type", strings.Join(mediaTypes, " or "), Show(HeaderValue(r.Header, "Content-Type")))
	}
}

// BeJSONObject expects the body to be one JSON object.
func BeJSONObject() Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		if _, err := rpclient.ParseObject(r.Body); err != nil {
			return Unless(false, "the body", "a JSON object", err.Error())
		}
		return nil
	}
}

// HaveMember judges a member of the JSON body.
func HaveMember(name string, condition Condition) Matcher[*Reply] {
	return func(r *Reply) []Mismatch { return condition.Compare("member "+name, Member(r.JSON, name)) }
}

// BeOK expects a status of 2xx.
func BeOK() Matcher[*Reply] {
	return func(r *Reply) []Mismatch { return Unless(r.OK(), "the answer", "success", r.String()) }
}

// IssueTokens expects an access token, and is lenient about all else.
func IssueTokens() Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		return Unless(r.JSON.String("access_token") != "", "the answer", "an access token", r.String())
	}
}

// BeRefusal expects that the request was refused, with any error but a crash. It
// suits a rule that names no error.
func BeRefusal() Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		if !r.Refuses() {
			return Unless(false, "the answer", "a refusal", r.String())
		}
		return ofKind(Worded, Unless(!r.Crashed() || r.crashesAsUsual(), "the answer", "a refusal with a status below 500", r.String()))
	}
}

// Crashed reports a server error, or a connection that is dropped every time.
func (r *Reply) Crashed() bool {
	return r.Status == 0 || r.Status >= http.StatusInternalServerError || r.JSON.String("error") == "server_error"
}

// crashesAsUsual reports the status that all of the token endpoint's errors have.
func (r *Reply) crashesAsUsual() bool {
	return r.Status >= http.StatusInternalServerError && r.URL == r.op.Provider.Endpoint("token_endpoint") && r.Status == r.op.ordinaryError().status
}

// Refuses reports whether the request was not carried out, however that is said.
// A crash counts, so this alone does not show that a rule was enforced.
func (r *Reply) Refuses() bool {
	return !r.Grants() && (r.Status == 0 || r.Status >= 400 || r.JSON.String("error") != "")
}

// BeOAuthError expects an error as in RFC 6749 5.2, with one of the codes. A
// flaw of status or shape that all of the provider's errors have is forgiven,
// since the check that owns the shape reports it once.
func BeOAuthError(codes ...string) Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		expected := "the error " + strings.Join(codes, " or ")
		code := r.JSON.String("error")
		if !r.Refuses() {
			return Unless(false, "the answer", expected, r.String())
		}
		if code != "" && !slices.Contains(codes, code) {
			return ofKind(Worded, Unless(false, "the answer", expected, r.String()))
		}
		if code == "" && r.op.ordinaryError().named {
			return ofKind(Worded, Unless(false, "the answer", expected, r.String()+" and no error member"))
		}
		mayBe401 := code == "invalid_client" || code == "" && slices.Contains(codes, "invalid_client")
		if r.Status == http.StatusBadRequest || r.Status == http.StatusUnauthorized && mayBe401 {
			return nil
		}
		return ofKind(Worded, Unless(r.Status == r.op.ordinaryError().status, "the answer", "status 400", r.String()))
	}
}

type errorShape struct {
	status int
	named  bool
}

// ordinaryError is how the provider refuses a code that it never issued.
func (op *Session) ordinaryError() errorShape {
	return Remember(op, "ordinary error", func() errorShape {
		reply := op.App().ExchangeUnknownCode()
		if !reply.Refuses() {
			return errorShape{http.StatusBadRequest, true}
		}
		return errorShape{reply.Status, reply.JSON.String("error") != ""}
	})
}

// ExchangeUnknownCode redeems a code that the provider never issued.
func (a *App) ExchangeUnknownCode(edits ...Edit) *Reply {
	request := rpclient.CodeRequest(a.op.Endpoint("token_endpoint"), Random(), a.RedirectURI, NewVerifier())
	return a.op.Send(a.Authenticated(request, edits...))
}

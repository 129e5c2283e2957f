package features

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

const visitEnd = "the end of the visit"

func outcomeTopic() topic {
	return topic{
		title: "How a request ended",
		steps: []step{
			{phrase: `the request succeeds`, run: expectSuccess},
			{phrase: `the app receives tokens`, doc: "An access token, at the least.", run: expectTokens},
			{
				phrase: `the request is refused`, run: expectRefusal,
				doc: "No code or token results. Each refusal counts only if the app's ordinary request of that kind succeeds.",
			},
			{
				phrase: `the request is refused with "<error>"`, run: expectError,
				doc: `Write "a or b" for a choice. In the browser, the provider's own error page will do too.`,
			},
			{phrase: `the answer has the status <status>`, run: expectStatus},
			{phrase: `the user returns to the app with an error`, run: func(w *world) { expectReturnedError(w) }},
			{
				phrase: `the user returns to the app with the error "<error>"`,
				run:    func(w *world, errors string) { expectReturnedError(w, alternatives.Split(errors, -1)...) },
			},
			{
				phrase: `the user returns to the app by {query|fragment|form_post|web_message}`,
				run:    func(w *world, mode string) { Expect(w.lastVisit()).To(ArriveBy(mode)) },
			},
			{
				phrase: `the user is sent to "<address>"`, doc: "Query and fragment are not compared.",
				run: func(w *world, address string) { expectReturnTo(w.lastVisit(), w.fill(address)) },
			},
			{phrase: `the user stays at the provider`, run: expectStay},
		},
	}
}

func (a *attempt) observed() Observed {
	if a.reply != nil {
		return a.reply
	}
	return a.response
}

var alternatives = regexp.MustCompile(`,? or |, `)

func expectSuccess(w *world) {
	if a := w.lastAttempt(); a.reply != nil {
		Expect(a.reply).To(BeOK())
	} else {
		Expect(a.response).To(Succeed())
	}
}

func expectStatus(w *world, status int) {
	w.examine()
	reply, matcher := w.lastReply(), HaveStatus(status)
	if reply.Refuses() && status >= http.StatusBadRequest {
		matcher = matcher.As(Worded)
	}
	Expect(reply).To(matcher)
}

func expectTokens(w *world) {
	if a := w.lastAttempt(); a.reply != nil {
		Expect(a.reply).To(IssueTokens())
	} else if Expect(a.response).To(Succeed()) {
		Expect(a.response).To(HaveParam("access_token", ANonEmptyString))
	}
}

func (w *world) judgeRefusal(ofReply Matcher[*Reply], ofVisit Matcher[*Response]) {
	if a := w.lastAttempt(); a.reply != nil {
		expectRefused(w, a.reply, a.reply.Refuses(), ofReply)
	} else {
		expectRefused(w, a.response, !a.response.Grants() && !a.response.Succeeded(), ofVisit)
	}
}

func expectRefusal(w *world) { w.judgeRefusal(BeRefusal(), endInRefusal) }

// endInRefusal accepts silence too, as from a frame that posts no message.
func endInRefusal(r *Response) []Mismatch {
	if r.Grants() || r.Succeeded() {
		return Unless(false, visitEnd, "a refusal", r.String())
	}
	return withoutCrash.As(Worded)(r)
}

var withoutCrash Matcher[*Response] = func(r *Response) []Mismatch {
	crashed := r.Page().Status >= http.StatusInternalServerError || r.Get("error") == "server_error"
	return Unless(!crashed, visitEnd, "a refusal that is no server error", r.String())
}

func expectError(w *world, errors string) {
	codes := alternatives.Split(errors, -1)
	ofReply := BeOAuthError(codes...)
	if a := w.lastAttempt(); a.reply != nil && strings.HasPrefix(a.reply.RequestHeader.Get("Authorization"), "Bearer ") {
		ofReply = challengeWith(codes)
	}
	w.judgeRefusal(ofReply, BeRefused(codes...))
}

var challengeError = regexp.MustCompile(`(?i)[ ,]error\s*=\s*"?(\w+)`)

// challengeWith expects a refused bearer token, whose error is in a header.
func challengeWith(codes []string) Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		code := r.JSON.String("error")
		if match := challengeError.FindStringSubmatch(strings.Join(r.Header.Values("WWW-Authenticate"), ", ")); match != nil {
			code = match[1]
		}
		if mismatches := BeRefusal()(r); mismatches != nil {
			return mismatches
		}
		var named Matcher[*Reply] = func(*Reply) []Mismatch { return OneOf(codes...).Compare("the error", code) }
		return named.As(Worded)(r)
	}
}

func expectReturnedError(w *world, codes ...string) {
	visit := w.lastVisit()
	expectRefused(w, visit, w.attempt.response == visit && !visit.Grants(), ReturnError(codes...))
}

func expectStay(w *world) {
	visit := w.lastVisit()
	expectRefused(w, visit, w.attempt.response == visit && !visit.Returned(), func(r *Response) []Mismatch {
		return append(StayAtProvider()(r), withoutCrash.As(Worded)(r)...)
	})
}

func expectReturnTo(visit *Response, address string) bool {
	bare := func(address url.URL) Words {
		address.RawQuery, address.ForceQuery, address.Fragment = "", false, ""
		return Words(strings.TrimSuffix(address.String(), "/"))
	}
	expected, actual := Words(address), Words(visit.String())
	if parsed, err := url.Parse(address); err == nil {
		expected = bare(*parsed)
	}
	if visit.Callback != nil {
		actual = bare(*visit.Callback.URL)
	} else if page, err := url.Parse(visit.Page().URL); err == nil && bare(*page) == expected {
		actual = expected
	}
	return That(visit, visitEnd, actual, Exactly(expected))
}

// examine notes that the scenario has looked at how the latest request ended.
func (w *world) examine() {
	if w.attempt != nil {
		w.attempt.examined = true
	}
}

// justGotToken judges that the latest request, if it asked for tokens and no step
// has expected its refusal, got them. Otherwise a step about tokens would pass on
// the strength of older ones.
func (w *world) justGotToken() bool {
	switch a := w.attempt; {
	case a == nil || a.examined:
		return true
	case a.reply != nil && a.reply.URL == w.op.Endpoint("token_endpoint") && !a.reply.Grants():
		return Expect(a.reply).To(IssueTokens())
	case a.response != nil && a.response == w.authorization && !a.response.Succeeded():
		return Expect(a.response).To(Succeed())
	}
	return true
}

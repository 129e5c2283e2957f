// Package reports holds the result model that both engines feed, and everything
// derived from it: verdict, baseline, merging, comparison, masking and the
// renderings. It imports no other part of the harness.
package reports

import "time"

// Format is the version of results.json that this release writes.
const Format = 1

// Run is the content of results.json.
type Run struct {
	Format     int       `json:"format"`
	Version    string    `json:"version"` // of opvet
	Target     Target    `json:"target"`
	StartedAt  time.Time `json:"started_at"`
	DurationMS int64     `json:"duration_ms"`
	Verdict    Verdict   `json:"verdict"`
	// FailOn is the weakest level at which a finding fails the run.
	FailOn Level  `json:"fail_on"`
	Shard  *Shard `json:"shard,omitempty"`
	// Command repeats the run, without its selection or secrets. Adding
	// "--only ID" reruns one check.
	Command []string `json:"command,omitempty"`
	// Masked is set once Mask has removed the run's secrets.
	Masked bool `json:"masked,omitempty"`
	// Stopped says why the run ended before every selected check was judged.
	Stopped *Stop `json:"stopped,omitempty"`
	// Stale lists baseline entries that pass or name no check. Each fails the run.
	Stale []StaleEntry `json:"stale_baseline,omitempty"`
	// Notes are what the run saw beside its results, such as a clock that is off.
	Notes   []string `json:"notes,omitempty"`
	Retries Retries  `json:"retries,omitzero"`
	Results []Result `json:"results"`
}

// Retries counts what was done again because no answer came.
type Retries struct {
	// Requests sent again after a 429, after a 502, 503 or 504, and after a dropped connection.
	RateLimited int `json:"rate_limited"`
	Gateway     int `json:"gateway"`
	Dropped     int `json:"dropped"`
	// Checks that ran again from their start.
	Checks int `json:"checks"`
}

// Target names what was tested, and with what.
type Target struct {
	Issuer  string `json:"issuer"`
	Profile string `json:"profile"`
	Agent   string `json:"agent"`             // "browser" or "http"
	Browser string `json:"browser,omitempty"` // product and version
	// Mock names the dialect and faults of the embedded mock, if that was the
	// provider. Its issuer has a new port in every run, so this identifies it.
	Mock string `json:"mock,omitempty"`
}

// Shard is one part of a run spread over machines. Index counts from 1, and a
// shard's results hold its own checks alone.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Stop is the cause of an early end, such as a failed first login or Ctrl-C.
type Stop struct {
	Reason   string   `json:"reason"`
	Remedy   string   `json:"remedy,omitempty"`
	Evidence Evidence `json:"evidence"`
	// Login is set when the cause is a failed login.
	Login *LoginFailure `json:"login,omitempty"`
}

// StaleEntry is a baseline entry that no longer describes the provider.
type StaleEntry struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

// Verdict sums up a run.
type Verdict string

// The verdicts.
const (
	Passed               Verdict = "passed"
	PassedWithExceptions Verdict = "passed-with-exceptions"
	Failed               Verdict = "failed"
	Incomplete           Verdict = "incomplete"
)

// Result is what one check found.
type Result struct {
	ID      string  `json:"id"`
	Title   string  `json:"title"`
	Engine  Engine  `json:"engine"`
	Level   Level   `json:"level"`
	Spec    Spec    `json:"spec"`
	Outcome Outcome `json:"outcome"`
	// Reason is one sentence on any outcome but a pass.
	Reason string `json:"reason,omitempty"`
	// Intermittent marks a finding that some try of the check did not show.
	Intermittent bool `json:"intermittent,omitempty"`
	// Unstable marks a pass that came only when the check was run again. Reason
	// says what happened first.
	Unstable bool `json:"unstable,omitempty"`
	// Fingerprint tells this finding from others of the check, for a baseline.
	Fingerprint string `json:"fingerprint,omitempty"`
	DurationMS  int64  `json:"duration_ms"`
	// Requirement is the rule in plain words; Remedy is how it is usually mended.
	Requirement string     `json:"requirement,omitempty"`
	Remedy      string     `json:"remedy,omitempty"`
	Mismatches  []Mismatch `json:"mismatches,omitempty"`
	// Notes are what the check saw beside its outcome, such as a delay.
	Notes    []string  `json:"notes,omitempty"`
	Steps    []Step    `json:"steps,omitempty"`
	Known    *Accepted `json:"known,omitempty"`
	Skipped  *Skipped  `json:"skipped,omitempty"`
	Evidence Evidence  `json:"evidence"`
}

// Engine is the framework in which a check is written.
type Engine string

// The engines.
const (
	Ginkgo  Engine = "ginkgo"
	Gherkin Engine = "gherkin"
)

// Level is the strength that the cited text gives a requirement.
type Level string

// The levels.
const (
	Must   Level = "must"
	Should Level = "should"
	May    Level = "may"
)

// Spec cites a section of a standard or of a provider's documentation.
type Spec struct {
	Name    string `json:"name"`
	Section string `json:"section"`
	URL     string `json:"url"` // empty for a document with no public address
}

// Outcome is the judgement on one check.
type Outcome string

// The outcomes.
const (
	Pass  Outcome = "pass"
	Fail  Outcome = "fail"  // a MUST is broken
	Warn  Outcome = "warn"  // a SHOULD is broken, or an offered option does not work
	Known Outcome = "known" // broken, and accepted by the baseline or the profile
	Skip  Outcome = "skip"
	Error Outcome = "error" // the harness could not judge
)

// Mismatch is one difference between what was required and what was seen.
type Mismatch struct {
	Subject  string `json:"subject"` // what was looked at, such as "status" or "claim aud"
	Expected string `json:"expected"`
	Actual   string `json:"actual"`
	// Kind is empty in results that name none, and then counts as Given.
	Kind MismatchKind `json:"kind,omitempty"`
}

// MismatchKind says in which way the provider was wrong, and so what a repeat may change.
type MismatchKind string

// The kinds of mismatch.
const (
	Given    MismatchKind = "wrongly-given"    // it gave what it should not have, or in a wrong form
	Withheld MismatchKind = "wrongly-withheld" // it refused what was due
	Worded   MismatchKind = "wrongly-worded"   // it refused rightly, with the wrong error or status
)

// Step is one line of a Gherkin scenario. Its outcome is Pass, Fail, Error, or
// Skip when an earlier step ended the scenario.
type Step struct {
	Keyword string  `json:"keyword"`
	Text    string  `json:"text"`
	Outcome Outcome `json:"outcome"`
}

// Accepted explains an outcome of Known.
type Accepted struct {
	Outcome Outcome `json:"outcome"` // what it would otherwise be
	Source  Source  `json:"source"`
	Reason  string  `json:"reason"`
}

// Source says who accepted a finding.
type Source string

// The sources.
const (
	FromBaseline Source = "baseline"
	FromProfile  Source = "profile"
)

// Skipped explains an outcome of Skip.
type Skipped struct {
	Cause  SkipCause `json:"cause"`
	Unlock string    `json:"unlock,omitempty"` // what to add or grant so that the check runs
	// BlockedBy is the check whose finding keeps this one from running.
	BlockedBy string `json:"blocked_by,omitempty"`
}

// SkipCause says who could make a skipped check run.
type SkipCause string

// The causes of a skip.
const (
	NotOffered    SkipCause = "not-offered"    // the provider lacks the feature
	NotConfigured SkipCause = "not-configured" // the target or the run lacks something
	NotPermitted  SkipCause = "not-permitted"  // the provider's policy forbids it for this client
	Blocked       SkipCause = "blocked"        // another check's finding is in the way
	LeftOut       SkipCause = "left-out"       // --only or --skip
	NotReached    SkipCause = "not-reached"    // the run stopped first
)

// Evidence is what was sent and received during a check, in order.
type Evidence struct {
	Exchanges []Exchange `json:"exchanges,omitempty"`
}

// Exchange is one HTTP request and its answer.
type Exchange struct {
	Kind ExchangeKind `json:"kind"`
	// Deciding marks an exchange on which the outcome rests. The rest is set-up.
	Deciding bool     `json:"deciding,omitempty"`
	Method   string   `json:"method"`
	URL      string   `json:"url"`
	Request  Message  `json:"request"`
	Status   int      `json:"status,omitempty"` // 0 when no answer came
	Response *Message `json:"response,omitempty"`
	// Note says what the agent did on a page, or why no answer came.
	Note       string `json:"note,omitempty"`
	DurationMS int64  `json:"duration_ms"`
	// Screenshot is a JPEG or PNG of the page, where a page decided the outcome.
	Screenshot []byte `json:"screenshot,omitempty"`
}

// ExchangeKind says who sent a request to whom.
type ExchangeKind string

// The kinds of exchange.
const (
	Direct     ExchangeKind = "direct"     // from the client to the provider
	Navigation ExchangeKind = "navigation" // from the user agent to the provider
	Callback   ExchangeKind = "callback"   // from the user agent to the client, intercepted
	Inbound    ExchangeKind = "inbound"    // from the provider to the client
)

// Message is the headers and body of a request or response.
type Message struct {
	Headers map[string][]string `json:"headers,omitempty"`
	Body    string              `json:"body,omitempty"`
}

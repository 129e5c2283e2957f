package check

import (
	"cmp"
	"slices"
	"time"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// Check is one requirement.
type Check struct {
	// ID is permanent: baselines and scripts name it.
	ID string
	// Title states what holds when the check passes.
	Title string
	Rule  Rule
	Needs []Need
	// Profile, if set, confines the check to that provider's profile.
	Profile string
	// Alone marks a check that disturbs the whole provider, or that any other
	// check would disturb.
	Alone bool
	// EndsSessions marks a check that signs out or races, and so may end its user's
	// sessions and tokens. It has a user to itself, unless sessions are independent.
	EndsSessions bool
	// JudgesOutages marks a check to which an endpoint that never answers is a finding.
	JudgesOutages bool
	// Waits is about how long the check spends in Session.Wait. The longest start first.
	Waits time.Duration

	// What is sent, what is required, why it matters, and how it is usually mended.
	Sends, Requires, Why, Mend string

	Run func(op *Session)

	// Engine is Ginkgo when empty.
	Engine reports.Engine
}

// Rule is where a requirement is written, and how strongly.
type Rule struct {
	Level    reports.Level
	Standard Standard
	Section  string
}

// Must cites an absolute requirement, or a provider's documented promise.
func Must(standard Standard, section string) Rule { return Rule{reports.Must, standard, section} }

// Should cites a recommendation.
func Should(standard Standard, section string) Rule { return Rule{reports.Should, standard, section} }

// May cites an option. Its check needs the option, and warns if it does not work.
func May(standard Standard, section string) Rule { return Rule{reports.May, standard, section} }

func (r Rule) strongerThan(other Rule) bool {
	levels := []reports.Level{reports.May, reports.Should, reports.Must}
	return slices.Index(levels, r.Level) > slices.Index(levels, other.Level)
}

// Result returns the check's result with no outcome yet.
func (c Check) Result() reports.Result {
	return reports.Result{
		ID: c.ID, Title: c.Title, Engine: cmp.Or(c.Engine, reports.Ginkgo), Level: c.Rule.Level,
		Spec: c.Rule.Standard.cite(c.Rule.Section), Requirement: c.Requires, Remedy: c.Mend,
	}
}

// Skipped returns the result of not running the check.
func (c Check) Skipped(cause reports.SkipCause, reason, unlock string) reports.Result {
	result := c.Result()
	result.Outcome, result.Reason = reports.Skip, reason
	result.Skipped = &reports.Skipped{Cause: cause, Unlock: unlock}
	return result
}

// Errored returns the result of being unable to judge.
func (c Check) Errored(reason string) reports.Result {
	result := c.Result()
	result.Outcome, result.Reason = reports.Error, reason
	return result
}

// AppliesTo reports whether the check is part of a run under the profile.
func (c Check) AppliesTo(profile string) bool {
	return c.Profile == "" || c.Profile == profile
}

// RunsAlone reports whether nothing else may use the provider meanwhile.
func (c Check) RunsAlone(config *target.Config) bool {
	return c.MovesClock(config) || c.NeedsProviderToItself(config)
}

// MovesClock reports whether the check's waits call the clock hook.
func (c Check) MovesClock(config *target.Config) bool {
	return c.Waits > 0 && config.Hooks.AdvanceClock != nil
}

// NeedsProviderToItself is RunsAlone, the clock apart.
func (c Check) NeedsProviderToItself(config *target.Config) bool {
	// A listed client has one address for its logout tokens, at which one check can listen.
	oneRoute := slices.ContainsFunc(config.Clients, func(client target.Client) bool { return client.Metadata["backchannel_logout_uri"] != nil })
	return c.Alone || c.Disturbs() || oneRoute && c.needs(func(n Need) bool { return n.Listens })
}

// Disturbs reports whether the check changes the whole provider.
func (c Check) Disturbs() bool { return c.needs(func(n Need) bool { return n.Disturbs }) }

// SignsOut reports whether the check needs a logout.
func (c Check) SignsOut() bool { return c.needs(func(n Need) bool { return n.EndsSessions }) }

// MayEndSessions reports whether the check signs out or races.
func (c Check) MayEndSessions() bool { return c.EndsSessions || c.SignsOut() }

func (c Check) needs(kind func(Need) bool) bool { return slices.ContainsFunc(c.Needs, kind) }

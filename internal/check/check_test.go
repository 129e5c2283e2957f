package check_test

import (
	"context"
	"encoding/json"
	"strings"
	"testing"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

func environment(t *testing.T, change func(*target.Config)) *Environment {
	t.Helper()
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: "standard"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	change(mock.Config)
	env := NewEnvironment(mock.Config, Options{})
	t.Cleanup(func() { _ = env.Close() })
	if stop := env.Open(t.Context()); stop != nil {
		t.Fatal(stop.Reason)
	}
	return env
}

func TestOutcomes(t *testing.T) {
	env := environment(t, func(*target.Config) {})
	must, should := Must(RFC6749, "5.1"), Should(RFC6749, "5.1")
	holds := func(op *Session) { Expect(op.FetchDiscovery()).To(BeOK()) }
	breaks := func(op *Session) { Expect(op.FetchDiscovery()).To(HaveStatus(204), HaveMember("issuer", ANumber)) }
	aborts := func(op *Session) { op.App().WithSecret("wrong").SignIn() }
	for name, c := range map[string]struct {
		check   Check
		outcome reports.Outcome
		reason  string
	}{
		"holds":              {Check{Rule: must, Run: holds}, reports.Pass, ""},
		"a broken must":      {Check{Rule: must, Run: breaks}, reports.Fail, "expected status 204 but got status 200 (and 1 more)"},
		"a broken should":    {Check{Rule: should, Run: breaks}, reports.Warn, "status 204"},
		"failed set-up":      {Check{Rule: must, Run: func(op *Session) { holds(op); aborts(op) }}, reports.Error, "invalid_client"},
		"judges nothing":     {Check{Rule: must, Run: func(op *Session) { op.App().SignIn() }}, reports.Error, "nothing that it could judge"},
		"a panic":            {Check{Rule: must, Run: func(*Session) { _ = []int{}[len(t.Name())] }}, reports.Error, "check_test.TestOutcomes"},
		"an undeclared wait": {Check{Rule: must, Run: func(op *Session) { op.Wait(time.Second) }}, reports.Error, "without declaring"},
		"an unmet need":      {Check{Rule: must, Needs: Needs(Flag("absent")), Run: breaks}, reports.Skip, "does not set absent"},
		"a need in error":    {Check{Rule: must, Needs: Needs(Need{Test: func(op *Session) *Lack { aborts(op); return nil }}), Run: holds}, reports.Error, "invalid_client"},
		"one case in error": {Check{Rule: must, Run: func(op *Session) {
			op.Case("first", func() { aborts(op) })
			op.Case("second", func() { holds(op) })
		}}, reports.Error, "irst: a token request"},
		"a finding beside an error": {Check{Rule: must, Run: func(op *Session) {
			op.Case("first", func() { aborts(op) })
			op.Case("second", func() { breaks(op) })
		}}, reports.Fail, "(second)"},
	} {
		if result := env.Run(t.Context(), c.check).Result; result.Outcome != c.outcome || !strings.Contains(result.Reason, c.reason) {
			t.Errorf("%s: %s, %q", name, result.Outcome, result.Reason)
		}
	}
}

func TestOnlyWhatFellShortIsDeciding(t *testing.T) {
	result := environment(t, func(*target.Config) {}).Run(t.Context(), Check{Run: func(op *Session) {
		Expect(op.FetchDiscovery()).To(BeOK())
		Expect(op.FetchKeys()).To(BeRefusal())
		Expect(op.FetchDiscovery()).To(BeOK())
	}}).Result
	if e := result.Evidence.Exchanges; len(e) != 3 || e[0].Deciding || !e[1].Deciding || e[2].Deciding {
		t.Errorf("%+v", e)
	}
}

func TestTheClockIsPutBackEvenAfterAnInterrupt(t *testing.T) {
	env := environment(t, func(*target.Config) {})
	ctx, interrupt := context.WithCancel(t.Context())
	issuedNow := func(op *Session) { Expect(op.App().SignIn().IDToken()).To(HaveClaim("iat", Near(op.Now(), time.Hour))) }
	moved := env.Run(ctx, Check{Waits: 48 * time.Hour, Run: func(op *Session) {
		op.Wait(48 * time.Hour)
		issuedNow(op)
		interrupt()
	}}).Result
	if after := env.Run(t.Context(), Check{Run: issuedNow}).Result; moved.Outcome != reports.Pass || after.Outcome != reports.Pass {
		t.Errorf("%s; then %s", moved.Reason, after.Reason)
	}
}

func TestALongWaitNeedsTheHookOrSlow(t *testing.T) {
	env := environment(t, func(c *target.Config) { c.Hooks = target.Hooks{} })
	result := env.Run(t.Context(), Check{Waits: 10 * time.Minute, Run: func(op *Session) { op.Wait(10 * time.Minute) }}).Result
	if result.Outcome != reports.Skip || !strings.Contains(result.Skipped.Unlock, "hooks.advance_clock") || !strings.Contains(result.Skipped.Unlock, "--slow") {
		t.Errorf("%+v", result)
	}
}

func TestACheckHasATimeLimit(t *testing.T) {
	var config *target.Config
	env := environment(t, func(c *target.Config) { config = c })
	config.Limits.CheckTimeout = time.Millisecond
	result := env.Run(t.Context(), Check{Run: func(op *Session) {
		<-op.Context().Done()
		op.Require(context.Cause(op.Context()))
	}}).Result
	if result.Outcome != reports.Error || !strings.Contains(result.Reason, "limits.check_timeout") {
		t.Errorf("%+v", result)
	}
}

func TestConditionsTellTypesApart(t *testing.T) {
	absent := Member(nil, "x")
	values := []any{absent, nil, "", "1", json.Number("1"), true, []any{"1"}, []any{json.Number("1")}, map[string]any{}}
	for name, c := range map[string]struct {
		condition Condition
		holds     string // for each value
	}{
		"absent":    {Absent, "y........"},
		"present":   {Present, ".yyyyyyyy"},
		"non-empty": {ANonEmptyString, "...y....."},
		"number":    {ANumber, "....y...."},
		"strings":   {AnArrayOfString, "......y.."},
		"exactly":   {Exactly("1"), "...y....."},
		"one of":    {OneOf("1", ""), "..yy....."},
		"including": {Including("1"), "...y..y.."},
		"optional":  {Optional(ABoolean), "y....y..."},
	} {
		for i, value := range values {
			if got := c.condition.Holds(value); got != (c.holds[i] == 'y') {
				t.Errorf("%s of %s is %v", name, Show(value), got)
			}
		}
	}
}

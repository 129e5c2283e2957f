package suites_test

import (
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// deviceResults runs the checks whose IDs start with prefix.
func deviceResults(t *testing.T, prefix string, options mocktarget.Options, change func(*target.Config)) []reports.Result {
	t.Helper()
	mock, err := mocktarget.Start(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	if change != nil {
		change(mock.Config)
	}
	env := check.NewEnvironment(mock.Config, check.Options{})
	t.Cleanup(func() { _ = env.Close() })
	if stop := env.Open(t.Context()); stop != nil {
		t.Fatal(stop.Reason)
	}
	var results []reports.Result
	for _, c := range catalogue(t) {
		if strings.HasPrefix(c.ID, prefix) {
			results = append(results, env.Run(t.Context(), c).Result)
		}
	}
	return results
}

func TestADeviceDefectHasOneFinding(t *testing.T) {
	type outcomes = map[string]reports.Outcome
	for fault, want := range map[string]outcomes{
		"legal-device-notice-above-form": {},
		"legal-device-without-openid":    {},
		"device-endpoint-crashes":        {"device.response-format": reports.Fail},
		"device-grant-unknown":           {"device.pending-until-answered": reports.Fail},
		"device-approval-crashes":        {"device.approval-gives-tokens": reports.Fail},
		"device-complete-uri-wrong":      {"device.complete-uri-works": reports.Fail},
		"device-tokens-cacheable":        {"device.tokens-no-store": reports.Fail},
		"device-code-never-expires":      {"device.expired-code-refused": reports.Fail},
		"device-approval-renews-expiry":  {"device.expired-code-refused": reports.Fail},
		"device-denial-approves":         {"device.denial-gives-access-denied": reports.Fail},
		"device-denial-reversible":       {"device.denial-is-final": reports.Warn},
		"device-user-code-reusable":      {"device.code-single-use": reports.Warn},
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			got := outcomes{}
			for _, result := range deviceResults(t, "device.", mocktarget.Options{Dialect: "standard", Faults: []string{fault}}, nil) {
				blocked := result.Skipped != nil && want[result.Skipped.BlockedBy] != ""
				if result.Outcome != reports.Pass && !blocked {
					got[result.ID] = result.Outcome
					t.Log(result.ID, result.Reason)
				}
			}
			if !maps.Equal(got, want) {
				t.Errorf("got %v, want %v and the rest passed or blocked by it", got, want)
			}
		})
	}
}

func TestTheTargetsDeviceCodeLifetimeCounts(t *testing.T) {
	results := deviceResults(t, "device.expired-code-refused", mocktarget.Options{Dialect: "standard"},
		func(config *target.Config) { config.Lifetimes.DeviceCode = time.Minute })
	if result := results[0]; result.Outcome != reports.Fail || !strings.Contains(result.Reason, "lifetimes.device_code") {
		t.Errorf("got %s (%s), want a failure that names the line", result.Outcome, result.Reason)
	}
}

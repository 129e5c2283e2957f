package features

import (
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
)

// runBuiltIn returns the results of the scenarios whose IDs start with one of the prefixes.
func runBuiltIn(t *testing.T, options mocktarget.Options, prefixes ...string) (results []reports.Result) {
	t.Helper()
	env := open(t, options)
	for _, c := range builtInChecks(t) {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(c.ID, prefix) }) {
			results = append(results, env.Run(t.Context(), c).Result)
		}
	}
	if results == nil {
		t.Fatalf("no scenario starts with %v", prefixes)
	}
	return results
}

func TestADefectFailsOnlyTheScenarioAboutIt(t *testing.T) {
	for _, c := range []struct{ dialect, fault, prefix, fails, blocker string }{
		{"standard", "refresh-refused", "journey.", "journey.refresh-renews-access", "refresh.redeemable"},
		{"standard", "client-auth-none-refused", "journey.", "journey.pkce-public-app-signs-in", "client-auth.none-works"},
		{"standard", "refresh-narrowing-refused", "journey.refresh", "", "refresh.narrowed-scope"},
		{"standard", "device-endpoint-crashes", "journey.device", "", "device.response-format"},
		{"authrim", "authrim-access-tokens-opaque", "authrim.access-token", "authrim.access-token-is-jwt", "authrim.access-token-is-jwt"},
		{"authgear", "authgear-session-token-ignored", "authgear.session-e", "", "authgear.session-token"},
	} {
		t.Run(c.fault, func(t *testing.T) {
			t.Parallel()
			blocked := 0
			for _, result := range runBuiltIn(t, mocktarget.Options{Dialect: c.dialect, Faults: []string{c.fault}}, c.prefix) {
				switch {
				case result.ID == c.fails:
					expectOutcome(t, result, reports.Fail, "")
				case result.Skipped != nil && result.Skipped.BlockedBy == c.blocker:
					blocked++
				case result.Outcome != reports.Pass:
					t.Errorf("%s: %s: %s", result.ID, result.Outcome, result.Reason)
				}
			}
			if blocked == 0 {
				t.Errorf("nothing is blocked by %s", c.blocker)
			}
		})
	}
}

func TestAUsersScenarioMeetsTheDefectItself(t *testing.T) {
	env := open(t, standardMock("refresh-refused"))
	expectOutcome(t, runOnly(t, env, scenarioOf("Given the user has signed in\nWhen the app refreshes\nThen the app receives tokens")), reports.Fail, "")
	expectOutcome(t, runOnly(t, env, scenarioOf("Given the user has signed in\nAnd the app has refreshed\nThen the access token works")),
		reports.Skip, "refresh.redeemable")
}

func TestLegalChoicesPassTheScenariosThatMeetThem(t *testing.T) {
	for _, c := range []struct{ dialect, fault, prefix string }{
		{"authrim", "legal-sign-in-revokes-refresh-token", "authrim.token-error-codes"},
		{"authrim", "legal-jwt-bearer-issuer-audience-only", "authrim.jwt-bearer"},
		{"authrim", "legal-refresh-grace-period", "authrim.refresh-rotates"},
		{"standard", "legal-refresh-grace-period", "journey.refresh-old-token-dies"},
		{"standard", "legal-revocation-after-a-second", "journey.revoked"},
		{"standard", "legal-revocation-after-a-second", "journey.introspection-sees-revocation"},
	} {
		t.Run(c.fault+" "+c.prefix, func(t *testing.T) {
			t.Parallel()
			for _, result := range runBuiltIn(t, mocktarget.Options{Dialect: c.dialect, Faults: []string{c.fault}}, c.prefix) {
				expectOutcome(t, result, reports.Pass, "")
			}
		})
	}
}

func TestOnlyAuthPIMustSelectOrganizationsItsWay(t *testing.T) {
	for dialect, want := range map[string]reports.Outcome{"standard": reports.Skip, "authpi": reports.Fail} {
		options := mocktarget.Options{Dialect: dialect, Faults: []string{"legal-org-parameter-ignored"}}
		expectOutcome(t, runBuiltIn(t, options, "journey.org-selected-and-kept")[0], want, "org")
	}
}

func TestAWrongErrorIsWordedAndACrashIsNoRefusal(t *testing.T) {
	for fault, steps := range map[string]string{
		"code-unknown-wrong-error": "Given the user has authorized the app\nWhen the app exchanges the code with \"code\" set to \"{random}\"\n" +
			`Then the request is refused with "invalid_grant"`,
		"prompt-none-crashes": "Given the user opens a new browser\nWhen the app starts a sign-in with \"prompt\" set to \"none\"\nThen the request is refused",
	} {
		result := runOnly(t, open(t, standardMock(fault)), scenarioOf(steps))
		if result.Outcome != reports.Fail || result.Mismatches[0].Kind != check.Worded {
			t.Errorf("%s: got %s with %v, want a failure in the wording", fault, result.Outcome, result.Mismatches)
		}
	}
}

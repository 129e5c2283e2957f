package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

func TestEachDialectPassesItsProfileWithBothAgents(t *testing.T) {
	t.Parallel()
	for _, dialect := range mockop.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			t.Parallel()
			profile, err := target.FindProfile(dialect)
			if err != nil {
				t.Fatal(err)
			}
			// One worker here and four in the browser, so parallelism is compared too.
			plain := opvet(t, "run", "--mock", dialect, "--agent", "http", "--parallel", "1", "--fail-on", "should").expect(0).results().Results
			args := []string{"run", "--mock", dialect, "--agent", "browser", "--fail-on", "should"}
			if dialect != "standard" {
				args = append(args, "--only", strings.Join(worthABrowser(plain, dialect), ","))
			}
			browser := opvet(t, args...).expect(0, "report.html")
			if page, err := os.Stat(filepath.Join(browser.dir, "opvet-report", "report.html")); err != nil || page.Size() >= 5_000_000 {
				t.Errorf("want a report under 5 MB, got %+v, %v", page, err)
			}
			judged := map[string]bool{}
			for i, inBrowser := range browser.results().Results {
				result := plain[i]
				if needsBrowser(result) {
					result = inBrowser
				} else if leftOut := inBrowser.Skipped != nil && inBrowser.Skipped.Cause == reports.LeftOut; !leftOut && result.Outcome != inBrowser.Outcome {
					t.Errorf("%s is %s with the http agent and %s in the browser", result.ID, result.Outcome, inBrowser.Outcome)
				}
				judged[result.ID] = true
				if _, documented := profile.Deviations[result.ID]; documented != (result.Outcome == reports.Known) && !showsOnlyWithJWTs(dialect, result.ID) {
					t.Errorf("%s is %s; documented as a deviation: %v", result.ID, result.Outcome, documented)
				}
			}
			for id := range profile.Deviations {
				if !judged[id] {
					t.Errorf("the deviation %s names no check", id)
				}
			}
		})
	}
}

func needsBrowser(result reports.Result) bool {
	return result.Skipped != nil && strings.Contains(result.Skipped.Unlock, "--agent browser")
}

// worthABrowser chooses the dialect's own checks, those that need a browser, and one
// check for each way through its pages. The others would only walk the same pages again.
func worthABrowser(results []reports.Result, dialect string) (ids []string) {
	walked := map[string]bool{}
	for _, result := range results {
		chosen := needsBrowser(result) || strings.HasPrefix(result.ID, dialect+".")
		for _, exchange := range result.Evidence.Exchanges {
			if exchange.Kind == reports.Navigation || exchange.Kind == reports.Callback {
				address, _, _ := strings.Cut(exchange.URL, "?")
				address, _, _ = strings.Cut(address, "#")
				if exchange.Kind == reports.Callback {
					address = ""
				}
				step := fmt.Sprint(exchange.Method, address, exchange.Status, exchange.Note)
				chosen, walked[step] = chosen || !walked[step], true
			}
		}
		if chosen {
			ids = append(ids, result.ID)
		}
	}
	return ids
}

// showsOnlyWithJWTs names the deviation that the dialect's opaque access tokens hide.
func showsOnlyWithJWTs(dialect, id string) bool {
	return dialect == "authgear" && id == "token.scope-when-different"
}

func TestDeviationsAreFindingsUnderTheStandardProfile(t *testing.T) {
	t.Parallel()
	for _, dialect := range mockop.Dialects()[1:] {
		profile, _ := target.FindProfile(dialect)
		ids := slices.Sorted(maps.Keys(profile.Deviations))
		if len(ids) == 0 {
			continue
		}
		run := opvet(t, "run", "--mock", dialect, "--profile", "standard", "--agent", "http", "--fail-on", "should", "--only", strings.Join(ids, ","))
		outcomes := run.expect(1).outcomes()
		for _, id := range ids {
			if outcome, applies := outcomes[id]; applies && outcome != reports.Fail && outcome != reports.Warn && !showsOnlyWithJWTs(dialect, id) {
				t.Errorf("%s: %s is %s", dialect, id, outcome)
			}
		}
	}
}

func TestADialectFailsAnotherProvidersProfile(t *testing.T) {
	t.Parallel()
	providers := mockop.Dialects()[1:]
	for _, dialect := range providers {
		for _, profile := range providers {
			if profile != dialect {
				t.Run(dialect+" as "+profile, func(t *testing.T) {
					t.Parallel()
					opvet(t, "run", "--mock", dialect, "--profile", profile, "--agent", "http", "--only", profile+".*").expect(1)
				})
			}
		}
	}
}

func TestAFaultInEachMainFlowFailsTheRunAndShowsItsExchange(t *testing.T) {
	t.Parallel()
	for fault, area := range map[string]string{
		"pkce-verifier-unchecked": "pkce.*,journey.pkce-*", "refresh-narrowing-shrinks-grant": "refresh.*,journey.refresh-*",
		"revocation-ignored": "revocation.refresh-token-stops-working,journey.revoked-refresh-token-dies", "org-lost-on-refresh": "organizations.*,journey.org-*",
	} {
		engines := map[reports.Engine]bool{}
		for _, result := range opvet(t, "run", "--fault", fault, "--only", area, "--agent", "http").expect(1, "FAIL").results().Results {
			if result.Outcome != reports.Fail {
				continue
			}
			engines[result.Engine] = true
			if len(result.Mismatches) == 0 || !slices.ContainsFunc(result.Evidence.Exchanges, func(e reports.Exchange) bool { return e.Deciding }) {
				t.Errorf("%s: %s shows no mismatch or no deciding exchange", fault, result.ID)
			}
		}
		if len(engines) != 2 {
			t.Errorf("%s is found by %v, want both engines", fault, engines)
		}
	}
}

func TestShardsMergeIntoTheWholeRun(t *testing.T) {
	t.Parallel()
	selection := []string{"run", "--agent", "http", "--fault", "pkce-verifier-unchecked", "--only", "pkce.*"}
	whole := opvet(t, selection...).expect(1).outcomes()
	dir := t.TempDir()
	for _, shard := range []string{"1", "2", "3"} {
		finish(t, program(t, dir, append(selection, "--shard", shard+"/3", "--out", shard)...))
	}
	finish(t, program(t, dir, "report", "merge", "1", "3")).expect(2, "2")
	merged := finish(t, program(t, dir, "report", "merge", "1", "2", "3", "--out", "opvet-report")).expect(1)
	if !maps.Equal(merged.outcomes(), whole) {
		t.Errorf("merged %v, whole %v", merged.outcomes(), whole)
	}
}

func TestABaselineAcceptsFindingsUntilTheyAreMended(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	run := func(args ...string) ending {
		return finish(t, program(t, dir, append([]string{"run", "--agent", "http", "--only", "pkce.*"}, args...)...))
	}
	run("--fault", "pkce-verifier-unchecked").expect(1)
	finish(t, program(t, dir, "report", "baseline", "opvet-report", "--out", "known.yaml")).expect(0)
	accepted := run("--fault", "pkce-verifier-unchecked", "--baseline", "known.yaml").expect(0)
	if got := accepted.result("pkce.wrong-verifier").Outcome; got != reports.Known {
		t.Errorf("the listed check is %s", got)
	}
	run("--baseline", "known.yaml").expect(1, "STALE", "pkce.wrong-verifier")
}

func TestBadInputIsRefusedWithCauseAndRemedy(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"run --issuer=":                                   "--issuer or OPVET_ISSUER is empty",
		"run --user alice":                                "add --issuer or --target",
		"run --issuer op.invalid --user a":                "write it like https://",
		"run --issuer https://op.invalid":                 "give --user and --password",
		"run --issuer https://op.invalid --mock authpi":   "for the embedded mock",
		"run --issuer https://op.invalid --client-id web": "needs --redirect-uri",
		"run --target absent.yaml":                        "absent.yaml",
		"run --profile authpy":                            `the nearest is "authpi"`,
		"run --mock authpy":                               "choose one of",
		"run --fault pkce-verifier-uncheked":              `did you mean "pkce-verifier-unchecked"`,
		"run --agent lynx":                                "choose auto, browser or http",
		"run --agent http --headed":                       "leave one out",
		"run --fail-on may":                               "choose must or should",
		"run --shard 3/2":                                 "like 2/4",
		"run --repeat 0":                                  "choose from 1",
		"run --parallel 0":                                "choose from 1",
		"run --only pkce.wrong-verifer":                   "the nearest is pkce.wrong-verifier",
		"run --only [":                                    "is not a glob",
		"run --only pkce.* --skip pkce.*":                 "no check is selected",
		"run --only authpi.*":                             "add --profile authpi",
		"run --features absent":                           "is not a folder",
		"run --baseline absent.yaml":                      "absent.yaml",
		"run --colour":                                    "see opvet run --help",
		"explain pkce.wrong-verifer":                      "did you mean pkce.wrong-verifier?",
		"explain \x1b[2J":                                 `\x1b`,
		"init":                                            "needs --issuer",
	} {
		opvet(t, strings.Fields(args)...).expect(2, want)
	}
}

func TestVariablesStandForFlags(t *testing.T) {
	t.Parallel()
	cmd := program(t, t.TempDir(), "run", "--only", "pkce.wrong-verifier")
	cmd.Env = append(cmd.Env, "OPVET_AGENT=http", "OPVET_FAULT=pkce-verifier-unchecked", "OPVET_ONLY=discovery.*")
	run := finish(t, cmd).expect(1).results()
	if want := "opvet run --fault pkce-verifier-unchecked --agent http"; strings.Join(run.Command, " ") != want {
		t.Errorf("the command to repeat is %q, want %q", run.Command, want)
	}
}

func TestListAndExplain(t *testing.T) {
	t.Parallel()
	var entries []listed
	if err := json.Unmarshal([]byte(opvet(t, "list", "--json").expect(0).console), &entries); err != nil {
		t.Fatal(err)
	}
	want := listed{
		ID: "pkce.wrong-verifier", Title: "A code is refused with the wrong verifier", Engine: reports.Ginkgo, Level: reports.Must,
		Spec: reports.Spec{Name: "RFC 7636", Section: "4.6", URL: "https://www.rfc-editor.org/rfc/rfc7636#section-4.6"},
	}
	if !slices.Contains(entries, want) {
		t.Errorf("the list lacks %+v", want)
	}
	opvet(t, "explain", want.ID).expect(0, want.Spec.URL, "What is sent", "What is required", "Why it matters", "mended")
}

func TestATeamRunsItsOwnScenarios(t *testing.T) {
	t.Parallel()
	const feature = `Feature: Ours
  Scenario: Refreshing narrows
    Given the user has signed in with the scopes "openid profile email"
    When the app refreshes asking for "openid"
    Then the access token is limited to "SCOPE"
`
	dir := t.TempDir()
	run := func(text string) ending {
		write(t, dir, "ours/scopes.feature", text)
		return finish(t, program(t, dir, "run", "--agent", "http", "--features", "ours", "--only", "custom.*"))
	}
	run(strings.Replace(feature, "SCOPE", "openid", 1)).expect(0, "1 passed")
	steps := run(feature).expect(1).result("custom.scopes.refreshing-narrows").Steps
	if len(steps) != 3 || steps[1].Outcome != reports.Pass || steps[2].Outcome != reports.Fail {
		t.Errorf("steps: %+v", steps)
	}
	run(strings.Replace(feature, "refreshes asking", "refreshs asking", 1)).expect(2, "scopes.feature:4", "the app refreshes asking for")
	opvet(t, "steps").expect(0, "the app refreshes …", "asking for")
}

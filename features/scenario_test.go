package features

import (
	"slices"
	"testing"

	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

const narrowing = `Feature: Own
  @id:refresh.narrowing-keeps-grant @must @rfc6749:6 @needs:refresh
  Scenario: Narrowing one refresh does not shrink the next
    Given the user has signed in with the scopes "openid profile email"
    When the app refreshes asking for "openid"
    Then the access token is limited to "openid"
    When the app refreshes without naming scopes
    Then the access token covers "openid profile email"
`

func TestOneScenarioSuitsEveryProvider(t *testing.T) {
	for _, dialect := range target.ProfileNames() {
		t.Run(dialect, func(t *testing.T) {
			expectOutcome(t, runOnly(t, open(t, mocktarget.Options{Dialect: dialect}), narrowing), reports.Pass, "")
		})
	}
	expectOutcome(t, runOnly(t, open(t, standardMock("refresh-narrowing-shrinks-grant")), narrowing), reports.Fail, "profile")
}

func stepOutcomes(result reports.Result) []string {
	var outcomes []string
	for _, step := range result.Steps {
		outcomes = append(outcomes, string(step.Outcome))
	}
	return outcomes
}

func TestBackgroundsRulesAndOutlines(t *testing.T) {
	checks := mustRead(t, `Feature: Own
  Background:
    Given the user has signed in

  Scenario: Outside the rule
    Then the ID token has "sub"

  @should
  Rule: Inner
    Background:
      Given the app refreshes

    Scenario Outline: Each claim
      Then the ID token has "<claim>"
      And the access token is a new one

      Examples:
        | claim   |
        | nothing |
      Examples:
        | claim |
        | iss   |
`)
	env := open(t, standardMock())
	outside, outline := env.Run(t.Context(), checks[0]).Result, env.Run(t.Context(), checks[1]).Result

	expectOutcome(t, outside, reports.Pass, "")
	expectOutcome(t, outline, reports.Warn, "nothing in the ID token")
	if got, want := stepOutcomes(outside), []string{"pass", "pass"}; !slices.Equal(got, want) {
		t.Errorf("outside the rule: got %v, want %v", got, want)
	}
	// A failed example ends there, and the next one still runs.
	if got, want := stepOutcomes(outline), []string{"pass", "pass", "fail", "skip", "pass", "pass", "pass", "pass"}; !slices.Equal(got, want) {
		t.Errorf("the outline: got %v, want %v", got, want)
	}
}

func TestScenarioWithoutAnExpectationDoesNotPass(t *testing.T) {
	expectOutcome(t, runOnly(t, open(t, standardMock()), scenarioOf("Given the user has signed in")), reports.Error, "nothing that it could judge")
}

func TestStepsDeclareTheirNeeds(t *testing.T) {
	bare := func(config *target.Config) {
		config.Users, config.Clients = []target.User{{Username: "alice", Password: "password"}}, config.Clients[1:2]
		config.Hooks, config.Registration.Disabled, config.TrustedIssuer = target.Hooks{}, true, nil
		config.Metadata = map[string]any{"revocation_endpoint": nil}
	}
	env := open(t, standardMock(), bare)
	for steps, reason := range map[string]string{
		`Given the app is a public app`:                                  "lacks a public client",
		`Given the app is the client "billing"`:                          `lacks the client "billing"`,
		`Given the user is another user`:                                 "only one user",
		`Given the user belongs to several organizations`:                "no user who belongs to an organization",
		`When the user signs in with "audience" set to "{audience}"`:     `"web2" has no audience`,
		`When the app revokes an unknown token`:                          "no revocation_endpoint",
		`When the app fetches "{revocation_endpoint}"`:                   "no revocation_endpoint",
		`When 2 hours pass`:                                              "has to wait 2h",
		`When the app presents an assertion from a trusted issuer`:       "no issuer whose assertions",
		"Given the user has signed in\nThen the refresh token has \"a\"": "refresh tokens are not JWTs",
	} {
		t.Run(steps, func(t *testing.T) { expectOutcome(t, runOnly(t, env, scenarioOf(steps)), reports.Skip, reason) })
	}
}

func TestRefusalCountsOnlyWithItsControl(t *testing.T) {
	wrongSecret := func(config *target.Config) {
		config.Clients = append(config.Clients, target.Client{ID: "web2 ", Secret: "x", RedirectURI: "http://localhost:3000/callback"})
		config.Clients[1].Secret = "not the secret"
	}
	env := open(t, standardMock(), wrongSecret)
	// The exchange is refused, but so is every other one of this app.
	expectOutcome(t, runOnly(t, env, scenarioOf(`Given the app is another app
		And the user has authorized the app
		When the app exchanges the code with another verifier
		Then the request is refused`)), reports.Error, "invalid_client")
	expectOutcome(t, runOnly(t, env, scenarioOf(`Given the app is the client "web2 "
		When the app starts a sign-in without PKCE
		Then the request is refused`)), reports.Error, "authorization for set-up")
}

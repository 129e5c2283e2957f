package check

import (
	"strings"
	"testing"

	"github.com/opvet/opvet/reports"
)

// tryOf reads a word such as "given", with a "+" for a try in company.
func tryOf(word string) Try {
	name, inCompany := strings.CutSuffix(word, "+")
	crash := reports.Evidence{Exchanges: []reports.Exchange{{Deciding: true, Status: 500}}}
	finding := func(kind reports.MismatchKind, actual string) reports.Result {
		return reports.Result{Outcome: reports.Fail, Reason: name, Mismatches: []Mismatch{{Subject: "the answer", Actual: actual, Kind: kind}}}
	}
	result := map[string]reports.Result{
		"given": finding(Given, "status 200 with tokens"), "withheld": finding(Withheld, "status 400"),
		"worded": finding(Worded, "status 400 with the error invalid_request"), "gone": finding(Worded, "status 400 with the error invalid_grant"),
		"crash": finding(Worded, "status 500"),
		"pass":  {Outcome: reports.Pass}, "skip": {Outcome: reports.Skip}, "error": {Outcome: reports.Error},
	}[name]
	if name == "crash" {
		result.Evidence = crash
	}
	return Try{Attempt: Attempt{Result: result}, InCompany: inCompany}
}

func TestWhatARepeatMayChange(t *testing.T) {
	for tries, want := range map[string]string{
		"given+":                  "fail, again",
		"given+ given":            "fail",
		"given+ pass":             "fail intermittent",
		"given pass pass":         "fail intermittent",
		"given+ skip":             "fail intermittent",
		"given+ error":            "fail",
		"given+ withheld":         "fail intermittent",
		"worded+ pass":            "fail intermittent",
		"withheld pass":           "fail intermittent",
		"withheld+":               "fail, again",
		"withheld+ pass":          "fail intermittent, again",
		"withheld+ pass pass":     "pass unstable, disturbed",
		"withheld+ pass withheld": "fail intermittent",
		"withheld+ withheld":      "fail",
		"withheld+ skip":          "fail intermittent",
		"withheld+ error":         "fail",
		"withheld+ given":         "fail intermittent",
		"gone+ pass pass":         "pass unstable, disturbed",
		"crash+ pass pass":        "warn intermittent, disturbed",
		"crash pass":              "fail intermittent",
		"error+":                  "error, again",
		"error+ error":            "error",
		"error+ pass":             "pass unstable, disturbed",
		"error+ given":            "fail, again",
		"error+ skip":             "skip",
		"pass+ pass+ given+":      "fail intermittent",
		"pass+":                   "pass",
		"skip+":                   "skip",
	} {
		var history History
		for _, word := range strings.Fields(tries) {
			history = append(history, tryOf(word))
		}
		result := history.Result()
		got := string(result.Outcome)
		for _, part := range []struct {
			holds bool
			words string
		}{
			{result.Intermittent, " intermittent"}, {result.Unstable, " unstable"},
			{history.WantsRepeat(), ", again"}, {history.Disturbed() && !history.WantsRepeat(), ", disturbed"},
		} {
			if part.holds {
				got += part.words
			}
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", tries, got, want)
		}
	}
}

func TestAFingerprintIgnoresValuesAndKeepsWhatHappened(t *testing.T) {
	of := func(kind reports.MismatchKind, subject, actual string) string {
		return fingerprint([]Mismatch{{Subject: subject, Actual: actual, Kind: kind}})
	}
	refused := of(Worded, "the answer (http://127.0.0.1:4001/a)", "status 400 with the error invalid_request (“No code 3f9a”)")
	// Stored baselines hold this value.
	if want := "f056eb"; refused != want {
		t.Errorf("the fingerprint is %s, want %s", refused, want)
	}
	if again := of(Worded, "the answer (http://127.0.0.1:5002/b)", "status 400 with the error invalid_request (“status 500 for 77c1”)"); again != refused {
		t.Error("an address or the provider's words changed the fingerprint")
	}
	if of(Given, "claim sub", `"a1"`) != of(Given, "claim sub", `"b2"`) {
		t.Error("a value changed the fingerprint")
	}
	seen := map[string]bool{}
	for i, other := range []string{
		refused,
		of(Given, "the answer (http://127.0.0.1:4001/a)", "status 200 with tokens"),
		of(Worded, "the answer (http://127.0.0.1:4001/a)", "status 400 with the error invalid_client"),
		of(Worded, "the answer (no verifier)", "status 400 with the error invalid_request"),
		of(Given, "claim sub", `"a1"`), of(Given, "claim sub", Show(missing{})), of(Given, "claim aud", `"a1"`),
		of(Given, "member authorization_endpoint", "x"), of(Given, "member response_types_supported", "x"),
		of(Given, `scope "email"`, "x"), of(Given, `scope "phone"`, "x"),
		of(Given, "the signature (RS256)", "x"), of(Given, "the signature (ES256)", "x"),
	} {
		if seen[other] {
			t.Errorf("finding %d has the fingerprint of an earlier one", i)
		}
		seen[other] = true
	}
}

package reports

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
)

func documentOf(t *testing.T, run *Run) *goquery.Document {
	t.Helper()
	document, err := goquery.NewDocumentFromReader(strings.NewReader(rendered(t, run.writeHTML)))
	must(t, err)
	return document
}

func TestAFindingIsCompleteWithoutTheScript(t *testing.T) {
	document := documentOf(t, storedRun(t))
	finding := document.Find(`.finding[data-check="pkce.wrong-verifier"]`)
	for selector, want := range map[string]string{
		".requirement": "the token endpoint answers invalid_grant",
		`a[href="https://www.rfc-editor.org/rfc/rfc7636#section-4.6"]`: "RFC 7636 §4.6",
		".expected":                 "400",
		".actual":                   "200",
		".remedy":                   "Hash code_verifier",
		".rerun pre":                "opvet run --target op.yaml --only pkce.wrong-verifier",
		".stretch:not([open])":      "3 set-up exchanges",
		".deciding[open] > summary": "/token",
		".deciding .json":           `"token_type": "Bearer"`,
		".deciding .form":           "redirect_uri = https://app.invalid/callback",
		".deciding .jwt":            `"sub": "usr_alice"`,
		".deciding .curl pre":       "--url https://op.invalid/token \\\n  --user 'web:[masked:",
	} {
		wantAll(t, finding.Find(selector).Text(), want)
	}
	wantAll(t, document.Find(".steps .fail").Text(), "the access token covers", "Failed")
	wantAll(t, document.Find("#stop").Text(), "The run was interrupted.", "Run it again.", "/authorize")
	wantAll(t, document.Find(".stale").Text(), "id-token.nonce")
	wantAll(t, document.Find(".gap").First().Text(), "Add hooks.advance_clock", "refresh.expires")
}

func TestAStandardIsAsGoodAsItsWorstCheck(t *testing.T) {
	run := runOf(result("a.a", Pass), result("a.b", Fail), result("a.c", Pass), skipped("b.a", NotOffered))
	run.Results[0].Spec.Section, run.Results[3].Spec.Name = "4.10", "RFC 10000"
	document := documentOf(t, run)
	texts := func(selector string) string {
		return strings.Join(document.Find(selector).Map(func(_ int, s *goquery.Selection) string { return s.Text() }), "|")
	}
	wantAll(t, texts(".standard > summary .badge"), "Failed|Not tested")
	wantAll(t, texts(".section > h3"), "RFC 7636 §4.6|RFC 7636 §4.10|RFC 10000")
}

func TestAnUnmaskedReportSaysSo(t *testing.T) {
	wantAll(t, rendered(t, runOf().writeHTML), "Secrets are not masked")
	wantNone(t, rendered(t, storedRun(t).writeHTML), "Secrets are not masked")
}

func TestAFullPassingRunIsUnder5MB(t *testing.T) {
	run := largeRun(350, allPass)
	run.Mask(nil)
	page := rendered(t, run.writeHTML)
	if len(page) >= 5_000_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
	t.Logf("%d bytes", len(page))
	// Evidence adds no element until it is opened, which is what keeps the page quick.
	if elements := strings.Count(page, "</"); elements > 350*20 {
		t.Errorf("the page has %d elements", elements)
	}
}

func BenchmarkMaskAndRender(b *testing.B) {
	for _, checks := range []int{350, 3500} {
		b.Run(fmt.Sprint(checks), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				run := largeRun(checks, allPass)
				b.StartTimer()
				run.Mask([]string{"password", "web-secret"})
				must(b, run.writeJSON(io.Discard))
				must(b, run.writeHTML(io.Discard))
			}
		})
	}
}

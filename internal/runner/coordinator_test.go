package runner

import (
	"testing"

	"github.com/opvet/opvet/reports"
)

func TestWhatARepeatDoesToAnOutcome(t *testing.T) {
	for _, c := range []struct {
		earlier, repeat, want reports.Outcome
		harmed                int
	}{
		{reports.Fail, reports.Fail, reports.Fail, 0},
		{reports.Fail, reports.Error, reports.Fail, 0},
		{reports.Fail, reports.Pass, reports.Pass, 1},
		{reports.Warn, reports.Skip, reports.Skip, 1},
		{reports.Error, reports.Fail, reports.Fail, 0},
		{reports.Pass, reports.Fail, reports.Fail, 0},
		{reports.Skip, reports.Pass, reports.Pass, 0},
	} {
		var co coordinator
		got := co.reconcile(reports.Result{Outcome: c.earlier}, reports.Result{Outcome: c.repeat})
		if got.Outcome != c.want || co.onlyAlone != c.harmed {
			t.Errorf("%+v: got %s, with %d put down to the company", c, got.Outcome, co.onlyAlone)
		}
	}
}

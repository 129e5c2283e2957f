//go:build unix

package bench

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const tableHead = "\n| Work | Ours | Beside | Ratio | Goal | Met |\n| --- | --- | --- | --- | --- | --- |\n"

// figure is one measurement.
type figure struct {
	of    string
	value float64
	unit  string
}

func (f figure) String() string {
	number := fmt.Sprintf("%.3g", f.value)
	if f.value >= 100 {
		number = fmt.Sprintf("%.0f", f.value)
	}
	return strings.TrimSpace(fmt.Sprintf("%s %s%s", f.of, number, f.unit))
}

// goal bounds the ratio of our figure to another.
type goal struct {
	ratio   float64
	ceiling bool
}

func atMost(ratio float64) goal  { return goal{ratio, true} }
func atLeast(ratio float64) goal { return goal{ratio, false} }

type line struct {
	work   string
	ours   figure
	goal   goal
	beside []figure
}

// add prints a line that compares our figure with the hardest of the others to beat.
func (b *bench) add(work string, ours figure, g goal, beside ...figure) {
	fmt.Println(line{work, ours, g, beside})
}

func (l line) String() string {
	var values []float64
	var others []string
	for _, other := range l.beside {
		values, others = append(values, other.value), append(others, other.String())
	}
	ratio := l.ours.value / slices.Max(values)
	bound, met := "at least", ratio >= l.goal.ratio
	if l.goal.ceiling {
		ratio = l.ours.value / slices.Min(values)
		bound, met = "at most", ratio <= l.goal.ratio
	}
	verdict := "**no**"
	if met {
		verdict = "yes"
	}
	return fmt.Sprintf("| %s | %s | %s | %.2f | %s %g | %s |", l.work, l.ours, strings.Join(others, "; "), ratio, bound, l.goal.ratio, verdict)
}

func TestALineIsJudgedByTheHardestFigureToBeat(t *testing.T) {
	others := []figure{{"a", 100, "/s"}, {"b", 400, "/s"}}
	for g, want := range map[goal]string{
		atLeast(0.5): "| w | 200/s | a 100/s; b 400/s | 0.50 | at least 0.5 | yes |",
		atLeast(1):   "| w | 200/s | a 100/s; b 400/s | 0.50 | at least 1 | **no** |",
		atMost(2):    "| w | 200/s | a 100/s; b 400/s | 2.00 | at most 2 | yes |",
		atMost(1):    "| w | 200/s | a 100/s; b 400/s | 2.00 | at most 1 | **no** |",
	} {
		if got := (line{"w", figure{"", 200, "/s"}, g, others}).String(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

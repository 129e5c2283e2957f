package store

import (
	"strconv"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/clock"
	"github.com/opvet/opvet/mockop/internal/memory"
)

func has[V any](table *Table[V], key string) bool {
	_, ok := table.Get(key)
	return ok
}

func TestRenewingOutlastsASweepAndAddsNothing(t *testing.T) {
	g, now := NewWithT(t), new(clock.Clock)
	budget := memory.NewBudget(memory.DefaultSize)
	table := newTable[int](New(now, budget), &budget.Issued, "numbers")
	for i := range sweepFloor {
		table.Put(strconv.Itoa(i), i, now.Now().Add(time.Minute))
	}
	increase := func(n *int) { *n++ }
	after, _ := table.Renew("7", now.Now().Add(2*time.Hour), increase)
	_, found := table.Renew("absent", now.Now().Add(2*time.Hour), increase)

	now.Advance(time.Hour)
	table.Put("new", 0, now.Now())

	g.Expect(after).To(Equal(8))
	g.Expect(found).To(BeFalse())
	g.Expect(has(table, "7")).To(BeTrue())
	g.Expect(table.Len()).To(Equal(2))
}

func TestASwitchEndsOnlyThoseWhoHeldIt(t *testing.T) {
	var switches Switches
	first, second, other := switches.Of("a"), switches.Of("a"), switches.Of("b")
	switches.TurnOff("a")
	switches.TurnOff("nobody")

	NewWithT(t).Expect([]bool{first.IsOff(), second.IsOff(), other.IsOff(), switches.Of("a").IsOff()}).
		To(HaveExactElements(true, true, false, false))
}

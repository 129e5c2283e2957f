package store

import (
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/clock"
	"github.com/opvet/opvet/mockop/internal/memory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// floodSize is far more entries than a small store holds.
const floodSize = 5000

func smallStore() (*Store, *memory.Budget) {
	budget := memory.NewBudget(1 << 20)
	return New(new(clock.Clock), budget), budget
}

// flood puts entries that all expire after those put for an hour.
func flood[V any](table *Table[V], value V) {
	for i := range floodSize {
		table.Put(strconv.Itoa(i), value, time.Now().Add(2*time.Hour+time.Duration(i)*time.Second))
	}
}

func TestAFullPoolDropsWhatExpiresFirstAndSaysSo(t *testing.T) {
	g := NewWithT(t)
	s, budget := smallStore()
	g.Expect(s.Evictions.Note(true)).To(BeEmpty())

	flood(s.Interactions, Interaction{})

	g.Expect(budget.Pending.Used()).To(BeNumerically("~", budget.Pending.Limit()*94/100, budget.Pending.Limit()*6/100))
	oldest := floodSize - s.Interactions.Len()
	g.Expect([]bool{has(s.Interactions, strconv.Itoa(oldest-1)), has(s.Interactions, strconv.Itoa(oldest))}).To(HaveExactElements(false, true))
	g.Expect(s.Evictions.Note(false)).To(MatchRegexp(`^\d+ unfinished logins were dropped .* max_memory \(1MiB;`))
	g.Expect(s.Evictions.Note(false)).To(BeEmpty())
	g.Expect(s.Evictions.Note(true)).To(MatchRegexp(`^%d codes, .* max_memory`, oldest))
}

func TestAFloodDisplacesOnlyItsOwnKind(t *testing.T) {
	ofUser := Token{Grant: &Grant{Login: Login{Username: "alice", Methods: oauth.List{"pwd"}}}}
	large := ofUser
	large.Org = strings.Repeat("x", 2*largeRow)
	for name, send := range map[string]func(*Store){
		"unfinished logins":          func(s *Store) { flood(s.Interactions, Interaction{}) },
		"codes":                      func(s *Store) { flood(s.Codes, Code{Grant: ofUser.Grant}) },
		"machine tokens":             func(s *Store) { flood(s.AccessTokens, Token{Grant: &Grant{}}) },
		"large tokens":               func(s *Store) { flood(s.AccessTokens, large) },
		"sessions that never return": func(s *Store) { flood(s.Sessions, Session{}) },
	} {
		s, _ := smallStore()
		s.Sessions.Put("alice", Session{}, time.Now().Add(time.Hour))
		s.Sessions.Get("alice")
		s.AccessTokens.Put("alice", ofUser, time.Now().Add(time.Hour))

		send(s)

		g := NewWithT(t)
		g.Expect(s.Evictions.Note(true)).NotTo(BeEmpty(), name)
		g.Expect([]bool{has(s.Sessions, "alice"), has(s.AccessTokens, "alice")}).To(HaveEach(true), name)
	}
}

func TestWhatHasExpiredGoesBeforeWhatLives(t *testing.T) {
	s, budget := smallStore()
	s.Consents.Put("old", Consent{Items: oauth.List{strings.Repeat("x", int(budget.Issued.Limit()*4/10))}}, time.Now().Add(-time.Second))
	for i := range 7 {
		s.Sessions.Put(strconv.Itoa(i), Session{Secret: strings.Repeat("x", int(budget.Issued.Limit()/10))}, time.Now().Add(time.Hour))
	}
	NewWithT(t).Expect([]int{s.Consents.Len(), s.Sessions.Len()}).To(HaveExactElements(0, 7))
}

func TestTheAccountFollowsEveryChange(t *testing.T) {
	g, later := NewWithT(t), time.Now().Add(time.Hour)
	s, budget := smallStore()
	s.UserCodes.Put("a", "", later)
	empty, text := budget.Pending.Used(), strings.Repeat("x", 64)

	s.UserCodes.Put("a", text, later)
	g.Expect(s.UserCodes.Add("a", text+text, later)).To(BeFalse())
	g.Expect(budget.Pending.Used()).To(Equal(empty + 64))
	s.UserCodes.Update("a", func(value *string) { *value += text })
	g.Expect(budget.Pending.Used()).To(Equal(empty + 128))
	s.UserCodes.Renew("a", later, func(value *string) { *value = "" })
	g.Expect(budget.Pending.Used()).To(Equal(empty))
	s.UserCodes.Take("a")
	g.Expect(budget.Pending.Used()).To(BeZero())

	s.UserCodes.Put("before", text, later)
	s.Close()
	s.UserCodes.Put("after", text, later)
	g.Expect(budget.Pending.Used()).To(BeZero())
}

func TestStoresShareABudgetUnderConcurrentFloods(t *testing.T) {
	first, budget := smallStore()
	var floods sync.WaitGroup
	floods.Go(func() { flood(first.Sessions, Session{}) })
	floods.Go(func() { flood(first.Sessions, Session{Secret: "other"}) })
	floods.Go(func() { flood(New(new(clock.Clock), budget).Codes, Code{}) })
	floods.Wait()

	NewWithT(t).Expect(budget.Issued.Used()).To(BeNumerically("<=", budget.Issued.Limit()))
}

package check

import (
	"net/http"
	"slices"
	"sync"

	"github.com/opvet/opvet/rpclient"
)

// facts is what checks have found out about the provider.
type facts struct{ known sync.Map }

type factKey struct{ user, key string }

// Remember returns what find returned the first time that any check asked under
// this key. It is for facts about the provider, which nobody changes afterwards,
// and never for tokens, apps or browsers. App.Label keys a fact about a client.
// Nothing is remembered from a request that got no answer, or from a single crash.
func Remember[T any](op *Session, key string, find func() T) T {
	if known, found := op.env.facts.known.Load(op.factKey(key)); found {
		fact, _ := known.(T) // a nil interface is stored as nil
		return fact
	}
	before := len(op.transcript.Exchanges())
	fact := find()
	if slices.ContainsFunc(op.transcript.Exchanges()[before:], func(e *rpclient.Exchange) bool { return e.Status == http.StatusInternalServerError }) {
		fact = find()
	}
	op.requireAnswers()
	known, _ := op.env.facts.known.LoadOrStore(op.factKey(key), fact)
	fact, _ = known.(T)
	return fact
}

// factKey keeps apart what was learnt with one user alone, where the target has more.
func (op *Session) factKey(key string) factKey {
	if op.turn.OnlyUser != nil {
		return factKey{op.turn.OnlyUser.Username, key}
	}
	return factKey{key: key}
}

// ForgetFacts makes later checks find everything out anew.
func (e *Environment) ForgetFacts() { e.facts.known.Clear() }

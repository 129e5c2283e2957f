//go:build unix

package bench

import (
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

// starter prepares a provider, and returns the function that starts it and gives its issuer.
type starter func(*testing.T) (start func() (issuer string))

func (b *bench) start(t *testing.T) {
	b.addStarts(t, "Start to discovery, as a process", 41,
		func(t *testing.T) func() string {
			command := peer.Mockop(t)
			return func() string { return peer.Start(t, command).Issuer }
		},
		func(t *testing.T) func() string {
			command := peer.MockOIDC.Command(t)
			return func() string { return peer.Start(t, command).Issuer }
		})
	b.addStarts(t, "Start to discovery, in process", 201,
		func(t *testing.T) func() string {
			return func() string { return mockop.Start(t, mockop.Config{}).Issuer() }
		},
		func(t *testing.T) func() string {
			return func() string {
				server, err := mockoidc.Run()
				must(t, err)
				t.Cleanup(func() { must(t, server.Shutdown()) })
				return server.Issuer()
			}
		})
}

func (b *bench) addStarts(t *testing.T, work string, count int, ours, theirs starter) {
	var milliseconds [2][]float64
	for range count {
		for i, prepare := range []starter{ours, theirs} {
			// A subtest ends each provider before the next one starts.
			ok := t.Run("once", func(t *testing.T) {
				start := prepare(t)
				started := time.Now()
				discover(t, start())
				milliseconds[i] = append(milliseconds[i], time.Since(started).Seconds()*1000)
			})
			if !ok {
				t.FailNow()
			}
		}
	}
	b.add(work, figure{"mockop", median(milliseconds[0]), " ms"}, atMost(1), figure{"mockoidc", median(milliseconds[1]), " ms"})
}

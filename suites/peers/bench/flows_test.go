//go:build unix

package bench

import (
	"testing"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

// flowResult is a provider's rate of code flows, and its resident memory after them.
type flowResult struct{ rate, memory figure }

func (b *bench) flows(t *testing.T) {
	var rates []figure
	for _, result := range b.raceFlows(t) {
		rates = append(rates, result.rate)
	}
	b.add("Code flows, each provider as it comes", rates[0], atLeast(1.3), rates[2:]...)
	b.add("Code flows, mockop with opaque access tokens", rates[1], atLeast(1.3), rates[2:]...)
}

// raceFlows measures mockop, mockop with opaque access tokens, the Node peers and the Go
// peers, in that order. Opaque tokens halve the signing, and two of the peers have them.
func (b *bench) raceFlows(t *testing.T) []flowResult {
	if b.flowResults != nil {
		return b.flowResults
	}
	var providers []peer.Process
	var contenders []contender
	for _, config := range []string{"dialect: standard", "token: {format: opaque}"} {
		provider := peer.Start(t, peer.Mockop(t, "--quiet", "--config", writeFile(t, "mockop.yaml", config)))
		providers, contenders = append(providers, provider), append(contenders, aliceAt(t, provider.Issuer).contender(t, "mockop", connections))
	}
	for _, name := range []peer.Name{peer.OIDCProvider, peer.OAuth2MockServer, peer.Zitadel, peer.MockOIDC} {
		provider := peer.Start(t, name.Command(t))
		l, workers := aliceAt(t, provider.Issuer), connections
		switch name {
		case peer.Zitadel:
			l.user, l.password = "test-user@localhost", "verysecure"
		case peer.MockOIDC:
			l.secretInBody, workers = true, 1 // it crashes under concurrent requests
		}
		providers, contenders = append(providers, provider), append(contenders, l.contender(t, string(name), workers))
	}
	var results []flowResult
	for i, rate := range race(t, contenders...) {
		results = append(results, flowResult{rate, figure{rate.of, residentMB(t, providers[i].PID), " MB"}})
	}
	b.flowResults = results
	return results
}

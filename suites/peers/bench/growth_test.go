//go:build unix

package bench

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/opvet/opvet/mockop"
)

const factor = 10

// Cost in proportion to the work gives a ratio of 10, and timings vary by a fifth.
var proportional = atMost(factor * 1.2)

type cost struct{ seconds, megabytes float64 }

func (b *bench) growth(t *testing.T) {
	b.addGrowth(t, "users", 500, func(t *testing.T, count int) cost { return directoryCost(t, count, 1) })
	b.addGrowth(t, "clients", 500, func(t *testing.T, count int) cost { return directoryCost(t, 1, count) })
	b.addGrowth(t, "live grants", 3000, grantsCost)
	b.addGrowth(t, "checks", 500, checksCost)
}

func (b *bench) addGrowth(t *testing.T, things string, usual int, measure func(*testing.T, int) cost) {
	var costs [2]cost
	for i, count := range []int{usual, factor * usual} {
		if !t.Run(fmt.Sprint(count, " ", things), func(t *testing.T) { costs[i] = measure(t, count) }) {
			t.FailNow()
		}
	}
	few, many := fmt.Sprintf("%d:", usual), fmt.Sprintf("%d:", factor*usual)
	b.add("Time at ten times the "+things, figure{many, costs[1].seconds, " s"}, proportional, figure{few, costs[0].seconds, " s"})
	b.add("Memory at ten times the "+things, figure{many, costs[1].megabytes, " MB"}, proportional, figure{few, costs[0].megabytes, " MB"})
}

// directoryCost reads a config file, and then signs in every user and every client once.
func directoryCost(t *testing.T, users, clients int) cost {
	var config strings.Builder
	config.WriteString(cheapSigning + "users:\n")
	for i := range users {
		fmt.Fprintf(&config, "  - {username: user%d, claims: {name: User %[1]d, email: user%[1]d@example.com}}\n", i)
	}
	config.WriteString("clients:\n")
	for i := range clients {
		fmt.Fprintf(&config, "  - {id: app%d, secret: app%[1]d-secret, redirect_uris: ['%s']}\n", i, redirectURI)
	}
	file := writeFile(t, "mockop.yaml", config.String())

	empty, started := heapMB(), time.Now()
	provider := mockop.Start(t, mockop.Config{File: file})
	l := aliceAt(t, provider.Issuer())
	for i := range max(users, clients) {
		l.user, l.client = fmt.Sprint("user", i%users), fmt.Sprint("app", i%clients)
		v := newVisitor(t, l.Authorization)
		must(t, v.flow(l))
		v.Close()
	}
	return cost{time.Since(started).Seconds(), heapMB() - empty}
}

// grantsCost runs code flows, whose codes and tokens all stay live.
func grantsCost(t *testing.T, count int) cost {
	empty, started := heapMB(), time.Now()
	provider := mockop.Start(t, mockop.Config{YAML: cheapSigning})
	aliceAt(t, provider.Issuer()).contender(t, "mockop", connections).run(t, times(count))
	return cost{time.Since(started).Seconds(), heapMB() - empty}
}

// checksCost runs generated scenarios, since the catalogue cannot be made larger.
func checksCost(t *testing.T, count int) cost {
	var feature strings.Builder
	feature.WriteString("Feature: Many\n")
	for i := range count {
		fmt.Fprintf(&feature, "  @id:many.number-%d @must\n  Scenario: Number %[1]d\n    When the user signs in\n    Then the app receives tokens\n", i)
	}
	folder := filepath.Dir(writeFile(t, "many.feature", feature.String()))
	run := vet(t, "--agent", "http", "--features", folder, "--only", "many.*")
	if run.judged != count {
		t.Fatalf("%d of the %d scenarios were judged", run.judged, count)
	}
	return cost{run.seconds, run.peakMB}
}

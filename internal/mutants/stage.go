package main

import (
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

const standard = "standard"

// stage is one way to set the mock and the agent up.
type stage struct {
	mock    mocktarget.Options
	browser string
}

func (s stage) String() string {
	switch {
	case s.browser != "":
		return s.mock.Dialect + " in the browser"
	case s.mock.TLS != nil:
		return s.mock.Dialect + " over TLS"
	default:
		return s.mock.Dialect
	}
}

// plain reports whether this is the cheapest stage of its dialect.
func (s stage) plain() bool { return s.browser == "" && s.mock.TLS == nil }

// allStages lists the stages from cheap to dear. The later ones are there for
// the checks that the earlier ones skip.
func allStages() (stages []stage, cleanUp func(), err error) {
	browser, err := check.ChooseBrowser(check.BrowserAgent, false, io.Discard)
	if err != nil {
		return nil, nil, err
	}
	folder, err := os.MkdirTemp("", "opvet-mutants-")
	if err != nil {
		return nil, nil, err
	}
	// The standard library's test server is used only for its certificate.
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	secure := mocktarget.Options{Dialect: standard, TLS: lender.TLS, CAFile: filepath.Join(folder, "ca.pem")}
	err = os.WriteFile(secure.CAFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600)

	for _, dialect := range mockop.Dialects() {
		stages = append(stages, stage{mock: mocktarget.Options{Dialect: dialect}})
	}
	stages = append(stages, stage{mock: secure})
	for _, dialect := range mockop.Dialects() {
		stages = append(stages, stage{mock: mocktarget.Options{Dialect: dialect}, browser: browser})
	}
	return stages, func() { _ = os.RemoveAll(folder) }, err
}

// errCannotJudge is a mock on which not even the first login works.
var errCannotJudge = errors.New("opvet run would stop")

// run returns the results of the checks against a new mock with the faults.
func (s stage) run(checks []check.Check, faults ...string) ([]reports.Result, error) {
	s.mock.Faults = faults
	mock, err := mocktarget.Start(s.mock)
	if err != nil {
		return nil, err
	}
	defer mock.Close()
	env := check.NewEnvironment(mock.Config, check.Options{Browser: s.browser, LoopbackOnly: true})
	env.Registered = func(target.Receipt) {} // they go with the mock
	defer func() { _ = env.Close() }()
	if stop := env.Open(context.Background()); stop != nil {
		return nil, fmt.Errorf("%w: %s", errCannotJudge, stop.Reason)
	}
	// As in a real run, the checks that disturb others go last.
	var results []reports.Result
	for _, alone := range []bool{false, true} {
		for _, c := range checks {
			if c.RunsAlone(mock.Config) == alone {
				result := env.Run(context.Background(), c).Result
				result.Evidence = reports.Evidence{}
				results = append(results, result)
			}
		}
	}
	return results, nil
}

package main

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net/http/httptest"
	"os"
	"sync"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// mocks runs checks against real mocks. It looks for a browser and makes a
// certificate only when a stage needs one.
type mocks struct {
	browser     func() (string, error)
	certificate func() (*tls.Config, error)
	caFile      string
}

func newMocks() *mocks {
	m := &mocks{browser: sync.OnceValues(func() (string, error) { return check.ChooseBrowser(check.BrowserAgent, false, io.Discard) })}
	m.certificate = sync.OnceValues(m.borrowCertificate)
	return m
}

// borrowCertificate takes that of the standard library's test server.
func (m *mocks) borrowCertificate() (*tls.Config, error) {
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	file, err := os.CreateTemp("", "opvet-mutants-*.pem")
	if err != nil {
		return nil, err
	}
	m.caFile = file.Name()
	return lender.TLS, errors.Join(pem.Encode(file, &pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), file.Close())
}

func (m *mocks) close() {
	if m.caFile != "" {
		_ = os.Remove(m.caFile)
	}
}

func (m *mocks) start(s stage, fault string) (*mocktarget.Mock, error) {
	options := mocktarget.Options{Dialect: s.dialect}
	if fault != "" {
		options.Faults = []string{fault}
	}
	if s.tls {
		var err error
		if options.TLS, err = m.certificate(); err != nil {
			return nil, err
		}
		options.CAFile = m.caFile
	}
	return mocktarget.Start(options)
}

// run is a runFunc. What the dialect's profile documents as a deviation is Known.
func (m *mocks) run(s stage, fault string, checks []check.Check) ([]reports.Result, error) {
	options := check.Options{LoopbackOnly: true}
	profile, err := target.FindProfile(s.dialect)
	if err == nil && s.browser {
		options.Browser, err = m.browser()
	}
	if err != nil {
		return nil, err
	}
	mock, err := m.start(s, fault)
	if err != nil {
		return nil, err
	}
	defer mock.Close()
	results, err := runChecks(mock.Config, options, checks)
	run := reports.Run{Results: results}
	run.Accept(profile.Deviations)
	return run.Results, err
}

func runChecks(config *target.Config, options check.Options, checks []check.Check) ([]reports.Result, error) {
	env := check.NewEnvironment(config, options)
	env.Registered = func(target.Receipt) {} // they go with the mock
	defer func() { _ = env.Close() }()
	if stop := env.Open(context.Background()); stop != nil {
		return nil, fmt.Errorf("%w: %s", errCannotJudge, stop.Reason)
	}
	// As in a real run, the checks that disturb others go last.
	var results []reports.Result
	for _, alone := range []bool{false, true} {
		for _, c := range checks {
			if c.RunsAlone(config) == alone {
				result := env.Run(context.Background(), c).Result
				result.Evidence = reports.Evidence{}
				results = append(results, result)
			}
		}
	}
	return results, nil
}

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
	"slices"
	"sync"
	"time"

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

func (m *mocks) start(s stage, w *watcher) (*mocktarget.Mock, error) {
	options := mocktarget.Options{Dialect: s.dialect, Faults: w.faults, Wrap: w.wrap}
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
func (m *mocks) run(s stage, faults []string, checks []check.Check) (seen observed, err error) {
	options := check.Options{LoopbackOnly: true, Pause: time.Millisecond}
	profile, err := target.FindProfile(s.dialect)
	if err == nil && s.browser {
		options.Browser, err = m.browser()
	}
	if err != nil {
		return seen, err
	}
	w := &watcher{faults: faults}
	mock, err := m.start(s, w)
	if err != nil {
		return seen, err
	}
	defer mock.Close()
	if err := w.countActs(); err != nil {
		return seen, err
	}
	seen, stop := runChecks(mock.Config, options, checks)
	(&reports.Run{Results: seen.results}).Accept(profile.Deviations)
	seen.panics = w.caught()
	if seen.idle, err = w.idle(); err != nil {
		return seen, err
	}
	return seen, stop
}

func runChecks(config *target.Config, options check.Options, checks []check.Check) (seen observed, err error) {
	env := check.NewEnvironment(config, options)
	defer func() { _ = env.Close() }()
	if stop := env.Open(context.Background()); stop != nil {
		return seen, fmt.Errorf("%w: %s", errCannotJudge, stop.Reason)
	}
	// As in a real run, the checks that disturb others go last.
	for _, disturbs := range []bool{false, true} {
		for _, c := range checks {
			if disturbs != (c.RunsAlone(config) || c.MayEndSessions()) {
				continue
			}
			result := env.Run(context.Background(), c).Result
			if slices.ContainsFunc(result.Evidence.Exchanges, isPage) {
				seen.metPage = append(seen.metPage, c.ID)
			}
			result.Evidence = reports.Evidence{}
			seen.results = append(seen.results, result)
		}
	}
	return seen, nil
}

func isPage(e reports.Exchange) bool { return e.Kind == reports.Navigation && e.Status/100 != 3 }

package control

import (
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/hosted"
)

func health(s *hosted.Issuer, _ *http.Request) (any, error) {
	return map[string]string{"status": "ok", "issuer": s.Issuer()}, nil
}

func readClock(s *hosted.Issuer, _ *http.Request) (any, error) {
	return map[string]time.Time{"now": s.Clock.Now().UTC()}, nil
}

type clockBody struct {
	Advance *time.Duration `yaml:"advance"`
	Set     *moment        `yaml:"set"`
}

func moveClock(s *hosted.Issuer, r *http.Request) (any, error) {
	var body clockBody
	if err := readBody(r, &body); err != nil {
		return nil, err
	}
	if (body.Advance == nil) == (body.Set == nil) {
		return nil, errors.New(`give one of advance, such as "31m" or "-31m", and set, such as "2030-01-02T15:04:05Z"`)
	}
	if body.Set != nil {
		if err := withinReach(body.Set.time); err != nil {
			return nil, err
		}
		s.Clock.Set(body.Set.time)
	} else {
		if err := withinReach(s.Clock.Now().Add(*body.Advance)); err != nil {
			return nil, err
		}
		s.Clock.Advance(*body.Advance)
	}
	return readClock(s, r)
}

func listFaults(s *hosted.Issuer, _ *http.Request) (any, error) { return s.Faults.Active(), nil }

func enableFault(s *hosted.Issuer, r *http.Request) (any, error) {
	var body fault.Activation
	if err := readBody(r, &body); err != nil {
		return nil, err
	}
	if err := s.Faults.Enable(body); err != nil {
		return nil, err
	}
	return listFaults(s, r)
}

// disableFault takes its parameters from the query too, since some clients send no body with DELETE.
func disableFault(s *hosted.Issuer, r *http.Request) (any, error) {
	body := fault.Activation{Name: r.URL.Query().Get("name"), Client: r.URL.Query().Get("client")}
	if err := readBody(r, &body); err != nil {
		return nil, err
	}
	if err := s.Faults.DisableFor(body.Name, body.Client); err != nil {
		return nil, err
	}
	return listFaults(s, r)
}

func rotateKeys(s *hosted.Issuer, r *http.Request) (any, error) {
	if err := readBody(r, &struct{}{}); err != nil {
		return nil, err
	}
	return nil, failure(s.RotateKeys())
}

func listRequests(s *hosted.Issuer, r *http.Request) (any, error) {
	endpoint, client := r.URL.Query().Get("endpoint"), r.URL.Query().Get("client")
	entries := slices.DeleteFunc(s.Log.Entries(), func(entry core.LogEntry) bool {
		return endpoint != "" && entry.Endpoint != endpoint || client != "" && entry.Client != client
	})
	return append([]core.LogEntry{}, entries...), nil
}

func clearRequests(s *hosted.Issuer, _ *http.Request) (any, error) {
	s.Log.Clear()
	return nil, nil
}

func reset(s *hosted.Issuer, r *http.Request) (any, error) {
	if err := readBody(r, &struct{}{}); err != nil {
		return nil, err
	}
	return nil, failure(s.Reset())
}

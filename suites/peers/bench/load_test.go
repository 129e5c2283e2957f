//go:build unix

package bench

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const (
	connections = 16
	// Node compiles its hot code during the first seconds of load.
	warmUp   = 2 * time.Second
	round    = time.Second
	rounds   = 3
	patience = 30 * time.Second
)

// connection is an HTTP client for one socket. The load shares the machine with
// the server, and net/http's own transport costs about as much as an ES256 token.
type connection struct {
	socket net.Conn
	reader *bufio.Reader
	body   bytes.Buffer
}

func dial(t *testing.T, address string) *connection {
	t.Helper()
	parsed, err := url.Parse(address)
	must(t, err)
	socket, err := net.DialTimeout("tcp", parsed.Host, patience)
	must(t, err)
	return &connection{socket: socket, reader: bufio.NewReader(socket)}
}

func (c *connection) Close() { _ = c.socket.Close() }

// exchange sends an encoded request. The answer's body is in c.body until the next one.
func (c *connection) exchange(request []byte) (*http.Response, error) {
	if err := c.socket.SetDeadline(time.Now().Add(patience)); err != nil {
		return nil, err
	}
	if _, err := c.socket.Write(request); err != nil {
		return nil, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	c.body.Reset()
	_, err = c.body.ReadFrom(response.Body)
	return response, err
}

// RoundTrip implements http.RoundTripper.
func (c *connection) RoundTrip(request *http.Request) (*http.Response, error) {
	var encoded bytes.Buffer
	if err := request.Write(&encoded); err != nil {
		return nil, err
	}
	response, err := c.exchange(encoded.Bytes())
	if err != nil {
		return nil, err
	}
	response.Request, response.Body = request, io.NopCloser(&c.body)
	return response, nil
}

// expect sends an encoded request, and requires a 200 that has the JSON member.
func (c *connection) expect(request []byte, member string) error {
	response, err := c.exchange(request) //nolint:bodyclose // exchange has closed it
	if err == nil && (response.StatusCode != http.StatusOK || !bytes.Contains(c.body.Bytes(), []byte(`"`+member+`"`))) {
		err = fmt.Errorf("want %s, got %s %.300s", member, response.Status, &c.body)
	}
	return err
}

// post encodes a form. Without a client, there is no Authorization header.
func post(address string, form url.Values, client string) ([]byte, error) {
	request, err := http.NewRequest(http.MethodPost, address, strings.NewReader(form.Encode()))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if client != "" {
		request.SetBasicAuth(client, client+"-secret")
	}
	var encoded bytes.Buffer
	err = request.Write(&encoded)
	return encoded.Bytes(), err
}

type endpoints struct {
	Authorization string `json:"authorization_endpoint"`
	Token         string `json:"token_endpoint"`
}

func discover(t *testing.T, issuer string) (found endpoints) {
	t.Helper()
	c := dial(t, issuer)
	defer c.Close()
	response, err := (&http.Client{Transport: c}).Get(strings.TrimSuffix(issuer, "/") + "/.well-known/openid-configuration")
	must(t, err)
	defer response.Body.Close()
	must(t, json.NewDecoder(response.Body).Decode(&found))
	if found.Token == "" {
		t.Fatalf("the discovery document of %s names no token endpoint", issuer)
	}
	return found
}

// contender is something whose rate is measured.
type contender struct {
	name    string
	workers int
	// worker prepares one worker, and returns its unit of work and how to end it.
	worker func() (work func() error, end func())
}

// run repeats the work while more allows, and returns the units done a second.
func (c contender) run(t *testing.T, more func(begun int64, spent time.Duration) bool) float64 {
	t.Helper()
	works := make([]func() error, c.workers)
	for i := range works {
		work, end := c.worker()
		defer end()
		works[i] = work
	}
	var begun, done atomic.Int64
	var all sync.WaitGroup
	problems, started := make([]error, c.workers), time.Now()
	for i, work := range works {
		all.Go(func() {
			for problems[i] == nil && more(begun.Add(1)-1, time.Since(started)) {
				problems[i] = work()
				done.Add(1)
			}
		})
	}
	all.Wait()
	if err := errors.Join(problems...); err != nil {
		t.Fatalf("%s: %v", c.name, err)
	}
	return float64(done.Load()) / time.Since(started).Seconds()
}

func lasting(span time.Duration) func(int64, time.Duration) bool {
	return func(_ int64, spent time.Duration) bool { return spent < span }
}

func times(count int) func(int64, time.Duration) bool {
	return func(begun int64, _ time.Duration) bool { return begun < int64(count) }
}

// race returns each contender's median rate. They take turns, so that a slow
// spell of the machine falls on all of them.
func race(t *testing.T, contenders ...contender) []figure {
	t.Helper()
	for _, c := range contenders {
		c.run(t, lasting(warmUp))
	}
	rates := make([][]float64, len(contenders))
	for range rounds {
		for i, c := range contenders {
			rates[i] = append(rates[i], c.run(t, lasting(round)))
		}
	}
	figures := make([]figure, len(contenders))
	for i, c := range contenders {
		figures[i] = figure{c.name, median(rates[i]), "/s"}
	}
	return figures
}

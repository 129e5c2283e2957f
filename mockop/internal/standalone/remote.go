package standalone

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/opvet/opvet/mockop/internal/control"
)

const (
	callTimeout = 30 * time.Second
	maxAnswer   = 64 << 20
)

// Remote is a running server's control API.
type Remote struct {
	Address
	// Token is the control token, and Issuer the URL or path of the issuer that is meant. Both may be empty.
	Token, Issuer string
}

// Call sends the body, if there is one, to a route and decodes the answer.
func (r Remote) Call(ctx context.Context, method, route string, body, answer any) error {
	_, port, err := r.split()
	if err != nil {
		return err
	}
	origin := r.origin(port)
	status, data, err := r.send(ctx, method, origin+control.Prefix+route+"?issuer="+url.QueryEscape(r.Issuer), body)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("no mockop answers at %s; start one, or give its --addr and --tls: %w", origin, failed.Err)
	} else if err != nil {
		return err
	}
	var refusal struct {
		Description string `json:"error_description"`
	}
	if status != http.StatusOK && json.Unmarshal(data, &refusal) == nil && refusal.Description != "" {
		return errors.New(refusal.Description)
	}
	if status != http.StatusOK || json.Unmarshal(data, answer) != nil {
		return fmt.Errorf("%s answered %d, but not as mockop does; give the server's --addr and --tls", origin, status)
	}
	return nil
}

func (r Remote) send(ctx context.Context, method, address string, body any) (status int, answer []byte, err error) {
	var content []byte
	if body != nil {
		if content, err = json.Marshal(body); err != nil {
			return 0, nil, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(content))
	if err != nil {
		return 0, nil, err
	}
	if r.Token != "" {
		request.Header.Set("Authorization", "Bearer "+r.Token)
	}
	// No proxy and no redirect, so that the token goes to the server alone.
	transport := &http.Transport{DisableKeepAlives: true}
	if r.secure() {
		if transport.TLSClientConfig, err = r.clientTLS(); err != nil {
			return 0, nil, err
		}
	}
	client := &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	answer, err = io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	return response.StatusCode, answer, err
}

package target

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"time"

	"github.com/opvet/opvet/rpclient"
)

const (
	hookOutputLimit = 300 // characters of a failed hook's output that are shown
	// A command that starts a daemon leaves its output open after it has exited.
	hookOutputGrace = time.Second
)

// Hooks do what the protocol cannot.
type Hooks struct {
	// AdvanceClock moves the provider's clock by {seconds}. After each check it
	// is called again with the negative amount.
	AdvanceClock *Hook `yaml:"advance_clock"`
	// RotateKeys makes the provider sign with a new key.
	RotateKeys *Hook `yaml:"rotate_keys"`
	// SetMembership gives {user} the {status} active or suspended in {organization}.
	SetMembership *Hook `yaml:"set_membership"`
	// ReadEmail gives the newest email to {user}, or only its code or link.
	ReadEmail *Hook `yaml:"read_email"`
}

func (h Hooks) all() []*Hook {
	var given []*Hook
	for _, hook := range []*Hook{h.AdvanceClock, h.RotateKeys, h.SetMembership, h.ReadEmail} {
		if hook != nil {
			given = append(given, hook)
		}
	}
	return given
}

// Hook is an HTTP request, or a command that is run without a shell.
type Hook struct {
	URL     string            `yaml:"url"`
	Method  string            `yaml:"method" choices:"POST,PUT,PATCH,GET,DELETE"`
	Headers map[string]string `yaml:"headers"`
	// Body is JSON unless Headers names another Content-Type.
	Body    string   `yaml:"body"`
	Command []string `yaml:"command"`
}

// Validate reports what is wrong with the hook.
func (h Hook) Validate() error {
	if (h.URL == "") == (len(h.Command) == 0) {
		return errors.New("a hook has either url or command")
	}
	if h.URL == "" && (h.Method != "" || h.Body != "" || h.Headers != nil) {
		return errors.New("method, headers and body belong to a hook with a url, not a command")
	}
	return errors.Join(webAddress("url", h.URL), validHeaders(h.Headers))
}

func (h *Hook) secrets() []string {
	var secrets []string
	for name, value := range h.Headers {
		if !strings.EqualFold(name, "Content-Type") && !strings.EqualFold(name, "Accept") {
			secrets = append(secrets, value)
		}
	}
	return secrets
}

// Call runs a hook, with each {name} replaced by its value.
func (p *Provider) Call(ctx context.Context, hook *Hook, values map[string]string) error {
	if hook.URL == "" {
		return hook.run(ctx, values)
	}
	request := hook.request(values)
	reply, err := p.Transport.Send(ctx, request)
	if err != nil {
		return fmt.Errorf("the hook failed: %w", err)
	}
	if reply.Status/100 != 2 {
		return fmt.Errorf("the hook answered %d: %.*s", reply.Status, hookOutputLimit, reply.Body)
	}
	return nil
}

func (h *Hook) run(ctx context.Context, values map[string]string) error {
	command := h.command(ctx, values)
	output, err := command.CombinedOutput()
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return fmt.Errorf("the hook %s failed: %w: %.*s", command.Args[0], err, hookOutputLimit, output)
	}
	return nil
}

func (h *Hook) command(ctx context.Context, values map[string]string) *exec.Cmd {
	arguments := make([]string, len(h.Command))
	for i, argument := range h.Command {
		arguments[i] = fill(argument, values, func(text string) string { return text })
	}
	command := exec.CommandContext(ctx, arguments[0], arguments[1:]...)
	command.WaitDelay = hookOutputGrace
	return command
}

func (h *Hook) request(values map[string]string) rpclient.Request {
	header := http.Header{}
	if h.Body != "" {
		header.Set("Content-Type", "application/json")
	}
	for name, value := range h.Headers {
		header.Set(name, value)
	}
	escapeBody := escapeURL
	if strings.Contains(header.Get("Content-Type"), "json") {
		escapeBody = escapeJSON
	}
	return rpclient.Request{
		Method: cmp.Or(h.Method, http.MethodPost), URL: fill(h.URL, values, escapeURL),
		Header: header, Body: fill(h.Body, values, escapeBody),
	}
}

func fill(template string, values map[string]string, escape func(string) string) string {
	var pairs []string
	for name, value := range values {
		pairs = append(pairs, "{"+name+"}", escape(value))
	}
	return strings.NewReplacer(pairs...).Replace(template)
}

// escapeURL makes text safe in a path, a query and a form alike.
func escapeURL(text string) string {
	return strings.ReplaceAll(url.QueryEscape(text), "+", "%20")
}

func escapeJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted[1 : len(quoted)-1])
}

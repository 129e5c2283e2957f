package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/opvet/opvet/suites/target"
)

const (
	// exitGrace is how long a worker may take to undo its check and close its browser.
	exitGrace    = 15 * time.Second
	keptLogBytes = 2000
)

// process is the coordinator's end of one worker.
type process struct {
	command  *exec.Cmd
	input    io.WriteCloser
	messages chan message // closed once the worker has exited
	log      head
	exit     error
}

func startProcess(arguments []string, scratch string, j job, receipts *target.Receipts) (*process, error) {
	p := &process{command: exec.Command(arguments[0], arguments[1:]...), messages: make(chan message)}
	// Whatever the worker or its browser leaves goes when the run's folder does.
	p.command.Env = append(os.Environ(), "TMPDIR="+scratch, "TMP="+scratch)
	p.command.Stderr, p.command.WaitDelay = &p.log, time.Second
	detach(p.command)
	var err error
	if p.input, err = p.command.StdinPipe(); err != nil {
		return nil, err
	}
	output, err := p.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := p.command.Start(); err != nil {
		return nil, fmt.Errorf("cannot start a worker: %w", err)
	}
	go p.read(output, receipts)
	p.send(j)
	return p, nil
}

func (p *process) read(output io.Reader, receipts *target.Receipts) {
	defer close(p.messages)
	for decoder := json.NewDecoder(output); ; {
		var m message
		if decoder.Decode(&m) != nil {
			break
		}
		if m.Receipt != nil {
			receipts.Add(*m.Receipt)
			continue
		}
		p.messages <- m
	}
	kill(p.command) // with any children that a crash has left
	p.exit = p.command.Wait()
}

// send ignores an error, since await then reports how the worker ended.
func (p *process) send(value any) { _ = json.NewEncoder(p.input).Encode(value) }

func (p *process) await(ctx context.Context, limit time.Duration) (message, error) {
	select {
	case m, alive := <-p.messages:
		if !alive {
			return m, errors.New(strings.TrimSpace(fmt.Sprintf("a worker crashed (%v) %s", p.exit, p.log.kept)))
		}
		return m, nil
	case <-time.After(limit):
		kill(p.command)
		return message{}, fmt.Errorf("a worker gave no sign of life for %s", limit)
	case <-ctx.Done():
		return message{}, context.Cause(ctx)
	}
}

// stop returns once the worker has exited.
func (p *process) stop() {
	_ = p.input.Close()
	impatience := time.AfterFunc(exitGrace, func() { kill(p.command) })
	defer impatience.Stop()
	for range p.messages {
	}
}

// head keeps the start of what is written to it, where a panic names its cause.
type head struct{ kept []byte }

func (h *head) Write(data []byte) (int, error) {
	h.kept = append(h.kept, data[:min(len(data), keptLogBytes-len(h.kept))]...)
	return len(data), nil
}

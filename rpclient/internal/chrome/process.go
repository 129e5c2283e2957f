package chrome

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"
)

const exitPatience = 3 * time.Second

// process is a running browser and the pipe to it. Chromium exits when the pipe
// closes, so it cannot outlive us however we end.
type process struct {
	command  *exec.Cmd
	folder   string
	requests *os.File
	replies  *os.File
	reader   *bufio.Reader
	stderr   stderrTail
	exited   chan struct{}
}

func start(options Options) (*process, error) {
	path, err := exec.LookPath(options.Path)
	if err != nil {
		return nil, err
	}
	theirIn, requests, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirIn.Close()
	replies, theirOut, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, requests.Close())
	}
	defer theirOut.Close()
	p := &process{requests: requests, replies: replies, reader: bufio.NewReaderSize(replies, 64<<10), exited: make(chan struct{})}
	if p.folder, err = os.MkdirTemp("", "opvet-browser-"); err == nil {
		p.command, err = command(path, arguments(options, p.folder), p.folder, theirIn, theirOut)
	}
	if err == nil {
		p.command.Stderr, p.command.WaitDelay = &p.stderr, exitPatience
		err = p.command.Start()
	}
	if err != nil {
		return nil, errors.Join(err, requests.Close(), replies.Close(), os.RemoveAll(p.folder))
	}
	go func() {
		_ = p.command.Wait() // what it printed says more than the status
		close(p.exited)
	}()
	return p, nil
}

func arguments(options Options, folder string) []string {
	resolverRules := "MAP *.invalid ~NOTFOUND"
	if options.LoopbackOnly {
		resolverRules = "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1, EXCLUDE ::1"
	}
	flags := []string{
		"--remote-debugging-pipe", "--user-data-dir=" + folder, "--host-resolver-rules=" + resolverRules,
		"--no-first-run", "--no-default-browser-check", "--no-startup-window", "--disable-extensions", "--mute-audio",
		"--password-store=basic", "--use-mock-keychain", "--disable-dev-shm-usage", "--lang=en-US", "--disable-remote-fonts",
		// The browser has no business on the network.
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
		"--disable-breakpad", "--disable-crash-reporter", "--no-pings",
		// Every tab is in use, though at most one is in front.
		"--disable-background-timer-throttling", "--disable-renderer-backgrounding", "--disable-backgrounding-occluded-windows",
		"--disable-ipc-flooding-protection",
		// Frames in the tab's own process have their requests intercepted with the
		// tab's, and windows that a page opens would escape that.
		"--disable-site-isolation-trials", "--block-new-web-contents",
		"--disable-features=BackForwardCache,RenderDocument,ProactivelySwapBrowsingInstance,Prerender2,Translate," +
			"OptimizationHints,MediaRouter,AutofillServerCommunication,HttpsUpgrades,PaintHolding,IgnoreDuplicateNavs",
	}
	if !options.Headed {
		flags = append(flags, "--headless", "--disable-gpu", "--disable-software-rasterizer", "--hide-scrollbars")
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // Chromium does not start as root without it
	}
	return flags
}

// Send and Read carry the protocol's messages, each ended by a zero byte.
func (p *process) Send(message []byte) error {
	_, err := p.requests.Write(append(message, 0))
	return err
}

func (p *process) Read() ([]byte, error) {
	message, err := p.reader.ReadBytes(0)
	if err != nil {
		return nil, err
	}
	return message[:len(message)-1], nil
}

func (p *process) stop() error {
	p.requests.Close()
	select {
	case <-p.exited:
	case <-time.After(exitPatience):
	}
	kill(p.command.Process)
	<-p.exited
	p.replies.Close()
	if err := os.RemoveAll(p.folder); err != nil {
		return fmt.Errorf("removing the browser's profile: %w", err)
	}
	return nil
}

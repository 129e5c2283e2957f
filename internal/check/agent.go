package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/opvet/opvet/rpclient"
)

// The choices of user agent.
const (
	AutoAgent    = "auto"
	BrowserAgent = "browser"
	HTTPAgent    = "http"
)

// ChooseBrowser returns the value for Options.Browser. When it falls back on
// another browser or on the http agent, it says so on notices.
func ChooseBrowser(agent string, headed bool, notices io.Writer) (string, error) {
	switch agent {
	case HTTPAgent:
		if headed {
			return "", errors.New("--headed shows the browser, and --agent http has none; leave one out")
		}
		return "", nil
	case AutoAgent, BrowserAgent:
		path, err := rpclient.FindWorkingBrowser(context.Background(), headed, notices)
		if agent == AutoAgent && !headed && errors.Is(err, rpclient.ErrNoBrowser) {
			fmt.Fprintln(notices, "No Chrome or Chromium was found, so the http agent is used. It runs no JavaScript. Install one, or set OPVET_BROWSER.")
			return "", nil
		}
		return path, err
	}
	return "", fmt.Errorf("unknown agent %q; choose auto, browser or http", agent)
}

// LoopbackOnly reports whether OPVET_LOOPBACK_ONLY confines the browser to this
// machine, as the project's own tests do.
func LoopbackOnly() bool {
	return os.Getenv("OPVET_LOOPBACK_ONLY") != ""
}

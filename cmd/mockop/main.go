// Command mockop is a complete OpenID Provider for development and tests.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/opvet/opvet/mockop/command"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the program at once.
	context.AfterFunc(ctx, stop)
	os.Exit(command.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

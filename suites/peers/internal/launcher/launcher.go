// Package launcher is what the Go launchers share with the Node ones: listen on
// loopback, print the issuer as the only line on stdout, and exit when stdin
// closes or on SIGTERM. Variables that the target file needs precede the issuer
// on that line, as NAME=value. It imports only the standard library.
package launcher

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/signal"
	"strconv"
	"syscall"
)

// Run parses the flags and calls start, which serves in the background and returns the issuer.
func Run(start func(net.Listener) (issuer string, err error)) {
	ctx, listener := begin()
	issuer, err := start(listener)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(issuer)
	<-ctx.Done()
}

// begin parses the flags and takes the port. The context ends when the launcher has to.
func begin() (context.Context, net.Listener) {
	port := flag.Int("port", 0, "port on 127.0.0.1; 0 picks a free one")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // A read error also means that the parent is gone.
		stop()
	}()

	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(*port)))
	if err != nil {
		log.Fatal(err)
	}
	return ctx, listener
}

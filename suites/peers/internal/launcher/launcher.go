// Package launcher is what the Go launchers share with the Node ones: listen on
// loopback, print the issuer as the only line on stdout, and exit when stdin
// closes or on SIGTERM. It imports only the standard library.
package launcher

import (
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
	port := flag.Int("port", 0, "port on 127.0.0.1; 0 picks a free one")
	flag.Parse()

	stop := make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // A read error also means that the parent is gone.
		stop <- syscall.SIGTERM
	}()

	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(*port)))
	if err != nil {
		log.Fatal(err)
	}
	issuer, err := start(listener)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(issuer)
	<-stop
}

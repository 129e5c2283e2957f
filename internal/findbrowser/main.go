// Command findbrowser prints the browser that opvet would use, so that the
// Makefile looks in the same places as the program.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/opvet/opvet/rpclient"
)

func main() {
	path, err := rpclient.FindWorkingBrowser(context.Background(), false, os.Stderr)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Println(path)
}

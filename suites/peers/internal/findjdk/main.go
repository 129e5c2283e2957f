// Command findjdk prints the java that the launchers use, or says that there is none.
package main

import (
	"fmt"
	"os"

	"github.com/opvet/opvet/suites/peers/internal/jdk"
)

func main() {
	java, err := jdk.Java()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Println(java)
}

// Package bench measures opvet and mockop beside the peers, on loopback, and
// prints the table of docs/performance.md. Run it with "make bench". A missed
// goal is a row that says so; only a broken measurement fails the run.
package bench

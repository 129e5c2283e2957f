// Package peers tests opvet against providers that we did not write, and mockop
// against clients that we did not write and a real browser. It is a module of its
// own, so that users of either program never download the peers. Being only
// tests, it may import both the judge and the mock.
package peers

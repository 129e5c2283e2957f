// Package clients tests mockop, as a process, with relying-party libraries that
// we did not write. It holds only tests.
package clients

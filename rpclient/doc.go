// Package rpclient is a relying party for testing providers. It sends
// well-formed and deliberately malformed requests through one recorded
// transport, reads tokens and keys without forgiving anything, and walks login
// pages with a browser or a plain HTTP agent.
//
// It passes no judgement, and imports neither the mock nor any other part of
// the harness.
package rpclient

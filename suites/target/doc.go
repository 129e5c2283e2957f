// Package target describes the provider under test: the target file, the
// provider profiles, what the provider offers, the clients that checks use, and
// the hooks that do what the protocol cannot. It imports rpclient and the
// config-file reader, and knows nothing of checks.
package target

// Package check is the language in which checks are written, and the machinery
// that runs one: the declaration, the session with its apps and browsers, and
// the matchers. Both engines build on it. It imports suites/target, rpclient and
// reports, and never the mock.
//
// Three kinds of call keep a verdict honest. Set-up, such as App.SignIn, is
// lenient and ends the check as an error when it cannot go on. Plain requests,
// such as App.Exchange, return whatever came. Expectations record mismatches
// and carry on, so that one run shows them all.
package check

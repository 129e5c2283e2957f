// Package browser tests the parts of mockop that only work, or only fail, in a
// real browser: scripts, frames, messages between origins, and cookie rules. It
// drives Chromium directly and not through opvet's agent, and holds only tests.
package browser

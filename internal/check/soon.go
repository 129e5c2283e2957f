package check

import "time"

const (
	// effectPatience is how long a revocation or a logout may take to reach all of a provider's servers.
	effectPatience = 5 * time.Second
	firstPause     = 250 * time.Millisecond
)

// Soon calls look until its answer matches or a few seconds have passed, and returns
// the last answer, not yet judged. It notes a delay, as that of change: "The revocation".
// A look that spends a token must go on with the token's successor.
func Soon[T Observed](change string, look func() T, settled Matcher[T]) T {
	started := time.Now()
	seen := look()
	op := seen.session()
	for pause := firstPause; !settled.Matches(seen); pause *= 2 {
		left := effectPatience - time.Since(started)
		if left <= 0 && pause > firstPause {
			return seen
		}
		op.keepPace(min(pause, max(left, firstPause)))
		if seen = look(); settled.Matches(seen) {
			op.Note("%s took effect within %.1f s, and not at once", change, time.Since(started).Seconds())
		}
	}
	return seen
}

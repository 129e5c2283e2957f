package directory

import (
	"fmt"
	"regexp"
	"regexp/syntax"
)

// A repeat such as a{1000} takes thousands of times its length in memory, and anybody may register one.
const (
	maxPatternBytes = 1000
	// maxPatternSteps is for all of a client's patterns. A real one has about a hundred.
	maxPatternSteps = 10_000
)

func compilePatterns(patterns []string) ([]*regexp.Regexp, error) {
	var compiled []*regexp.Regexp
	total := 0
	for _, pattern := range patterns {
		// Parsed alone first, so that a stray parenthesis cannot break out of the anchors.
		steps, err := countSteps(pattern)
		if err != nil {
			return nil, fmt.Errorf("redirect_patterns: %w", err)
		}
		if total += steps; total > maxPatternSteps {
			return nil, fmt.Errorf("redirect_patterns may compile to at most %d steps; use fewer, or + for a counted repeat", maxPatternSteps)
		}
		anchored, err := regexp.Compile(`\A(?:` + pattern + `)\z`)
		if err != nil {
			return nil, fmt.Errorf("redirect_patterns: %w", err)
		}
		compiled = append(compiled, anchored)
	}
	return compiled, nil
}

func countSteps(pattern string) (int, error) {
	if len(pattern) > maxPatternBytes {
		return 0, fmt.Errorf("a pattern may have at most %d bytes; split it into several", maxPatternBytes)
	}
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return 0, err
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil {
		return 0, err
	}
	return len(program.Inst), nil
}

package suites

import "testing"

func TestEntropyCeiling(t *testing.T) {
	for name, c := range map[string]struct {
		samples []string
		bits    int
	}{
		"a counter behind a long prefix": {[]string{"a-long-fixed-prefix-0001", "a-long-fixed-prefix-0002", "a-long-fixed-prefix-0003"}, 3},
		"hex around a fixed dash":        {[]string{"0a-1b", "f3-c4", "77-e9"}, 16},
		"base64url":                      {[]string{"aZ_3", "Q-x9", "mm0B"}, 24},
		"one token handed out again":     {[]string{"0a1b2c3d", "0a1b2c3d", "0a1b2c3d"}, 32},
		"lengths that differ":            {[]string{"a1", "b2f", "c3"}, 12},
	} {
		if bits := entropyCeiling(c.samples); bits != c.bits {
			t.Errorf("%s: got %d bits, want %d", name, bits, c.bits)
		}
	}
}

package suites

import (
	"math"
	"testing"
)

func TestDeviceRoom(t *testing.T) {
	for name, test := range map[string]struct {
		codes []string
		bits  float64
	}{
		"one value":      {[]string{"same", "same"}, 0},
		"a counter":      {[]string{"dev-1001", "dev-1002"}, math.Log2(10)},
		"hexadecimal":    {[]string{"0a-1b", "c2-d3"}, 16},
		"capitals":       {[]string{"WD-JB", "MJ-HT"}, 4 * math.Log2(36)},
		"uneven lengths": {[]string{"7", "123"}, 3 * math.Log2(10)},
	} {
		if bits := deviceRoom(test.codes); math.Abs(bits-test.bits) > 0.001 {
			t.Errorf("%s: %v bits, want %v", name, bits, test.bits)
		}
	}
}

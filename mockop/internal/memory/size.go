package memory

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Size is a number of bytes. In a file or a flag it is written with a unit, as in 96MiB or 2GB.
type Size int64

const (
	mib Size = 1 << 20

	// DefaultSize is safe under a cap of 256 MB: Go's collector lets the heap grow to twice what is live.
	DefaultSize = 80 * mib
	// smallest leaves each pool room for the largest request.
	smallest = 16 * mib
	largest  = 1 << 20 * mib
)

// Pattern matches a size as it is written.
const Pattern = `^([0-9]+(?:\.[0-9]+)?) ?([KMGkmg]i?[Bb]?|[Bb])$`

var units = map[string]Size{"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30}

// UnmarshalText reads the size of a budget.
func (s *Size) UnmarshalText(text []byte) error {
	parts := regexp.MustCompile(Pattern).FindStringSubmatch(string(text))
	if parts == nil {
		return fmt.Errorf("%.40q is not a size; write a number and a unit, such as 256MiB or 2GB", text)
	}
	number, _ := strconv.ParseFloat(parts[1], 64) // one that is out of range comes as infinity
	bytes := number * float64(units[strings.TrimSuffix(strings.ToLower(parts[2]), "b")])
	if bytes < float64(smallest) || bytes > float64(largest) {
		return fmt.Errorf("%.40q is out of range; give %s to %s", text, smallest, largest)
	}
	*s = Size(bytes)
	return nil
}

// MarshalText writes what UnmarshalText reads.
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (s Size) String() string {
	for _, unit := range []string{"Gi", "G", "Mi", "M", "Ki", "K"} {
		if bytes := units[strings.ToLower(unit)]; s%bytes == 0 {
			return fmt.Sprintf("%d%sB", s/bytes, unit)
		}
	}
	return fmt.Sprintf("%dB", int64(s))
}

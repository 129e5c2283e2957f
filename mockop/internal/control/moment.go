package control

import (
	"errors"
	"fmt"
	"strconv"
	"time"
)

// moment is written in RFC 3339 or as Unix seconds.
type moment struct{ time time.Time }

func (m *moment) UnmarshalText(text []byte) error {
	if seconds, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		m.time = time.Unix(seconds, 0)
		return nil
	}
	if m.time.UnmarshalText(text) != nil {
		return fmt.Errorf("%q is not a time: write it like 2030-01-02T15:04:05Z or as Unix seconds", text)
	}
	return nil
}

// withinReach refuses times whose distance from now the clock cannot hold, and milliseconds mistaken for seconds.
func withinReach(t time.Time) error {
	if t.Unix() < 0 || t.Year() > 2200 {
		return errors.New("the clock must stay between the years 1970 and 2200; a number is read as seconds")
	}
	return nil
}

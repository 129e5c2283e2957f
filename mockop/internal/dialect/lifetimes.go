package dialect

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Lifetimes are the defaults; a client may have its own.
type Lifetimes struct {
	Code        Duration `yaml:"code" json:"code"`
	AccessToken Duration `yaml:"access_token" json:"access_token"`
	// IDToken, when zero, is the access token's lifetime.
	IDToken      Duration `yaml:"id_token" json:"id_token"`
	RefreshToken Duration `yaml:"refresh_token" json:"refresh_token"`
	// AgentToken is the fixed lifetime of an agent's access tokens.
	AgentToken Duration `yaml:"agent_token" json:"agent_token"`
	DeviceCode Duration `yaml:"device_code" json:"device_code"`
	Session    Duration `yaml:"session" json:"session"`
}

// Duration is written as text such as 30m, or as a number of seconds.
type Duration time.Duration

// Units of Duration.
const (
	Second = Duration(time.Second)
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// Std returns the standard library's type.
func (d Duration) Std() time.Duration { return time.Duration(d) }

// Seconds returns the whole seconds.
func (d Duration) Seconds() int64 { return int64(d / Second) }

// MarshalText writes the shortest form that UnmarshalText reads.
func (d Duration) MarshalText() ([]byte, error) {
	text := d.Std().String()
	if d != 0 && d%Minute == 0 {
		text = strings.TrimSuffix(text, "0s")
	}
	if d != 0 && d%Hour == 0 {
		text = strings.TrimSuffix(text, "0m")
	}
	return []byte(text), nil
}

// UnmarshalText reads 30m or 1800.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if seconds, notNumber := strconv.ParseFloat(string(text), 64); notNumber == nil && math.Abs(seconds) < 9e9 {
		parsed, err = time.Duration(seconds*float64(time.Second)), nil
	}
	if err != nil {
		return fmt.Errorf("%q is not a duration: write it like 30m or as a number of seconds", text)
	}
	*d = Duration(parsed)
	return nil
}

// UnmarshalJSON reads a string or a number.
func (d *Duration) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	return d.UnmarshalText([]byte(strings.Trim(string(data), `"`)))
}

package wire

import (
	"encoding/json"
	"regexp"
	"time"
)

// Decoded is a JWT laid out for reading.
type Decoded struct {
	Name           string // of the field or scheme that carried it, if any
	Header, Claims string
	Times          []string // the claims that are dates, such as "exp 2026-01-02 03:04:05 UTC"
}

var fieldName = regexp.MustCompile(`([A-Za-z][\w-]*)(?:"\s*:\s*"|=|:? |"\s+value=")$`)

// DecodeJWTs returns the first few different tokens in text.
func DecodeJWTs(text string) []Decoded {
	const most, lookBehind = 8, 48
	var all []Decoded
	seen := map[string]bool{}
	for _, jwt := range FindJWTs(text) {
		if seen[jwt.Claims] || len(all) == most || len(jwt.Header)+len(jwt.Claims) > longestIndented {
			continue
		}
		seen[jwt.Claims] = true
		decoded := Decoded{Header: jwt.Header, Times: times(jwt.Claims)}
		decoded.Claims, _ = indent(jwt.Claims)
		if match := fieldName.FindStringSubmatch(text[max(0, jwt.Start-lookBehind):jwt.Start]); match != nil {
			decoded.Name = match[1]
		}
		all = append(all, decoded)
	}
	return all
}

func times(claims string) []string {
	const year9999 = 253402300799
	var members map[string]any
	if json.Unmarshal([]byte(claims), &members) != nil {
		return nil
	}
	var all []string
	for _, name := range []string{"auth_time", "iat", "nbf", "exp"} {
		if seconds, isNumber := members[name].(float64); isNumber && seconds >= 0 && seconds <= year9999 {
			all = append(all, name+" "+time.Unix(int64(seconds), 0).UTC().Format("2006-01-02 15:04:05 UTC"))
		}
	}
	return all
}

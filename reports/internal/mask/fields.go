package mask

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/reports/internal/wire"
)

// sensitivity is what a field's name says of its value.
type sensitivity int

const (
	public   sensitivity = iota
	token                // issued by a machine
	password             // chosen or typed by a person, so perhaps short and plain
)

func sensitivityOf(name string) sensitivity {
	name = strings.ToLower(name)
	endsWith := func(suffixes ...string) bool {
		return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
	}
	switch name {
	case "pwd", "passcode", "user_code", "usercode":
		return password
	case "code", "device_code", "authorization_code", "auth_req_id", "jwt":
		return token
	}
	switch {
	case endsWith("password", "passwd", "passphrase", "secret"):
		return password
	case endsWith("token", "token_hint", "assertion", "verifier", "otp", "otp_code", "csrf", "xsrf",
		"apikey", "api_key", "api-key", "private_key"):
		return token
	}
	return public
}

// fields finds the values of the secret fields in text. It reads leniently, as
// a body may be cut short, malformed, or quoted in a sentence.
func fields(place Place, text string) []span {
	spans := slices.Concat(headerFields(place, text), pairs(text), inputs(text), userinfo(text))
	spans = slices.DeleteFunc(spans, func(s span) bool {
		// A JWT loses its signature alone, so that its claims stay readable.
		return s.value == "" || strings.Contains(s.value, marker) || wire.IsJWT(s.value)
	})
	for _, jwt := range wire.FindJWTs(text) {
		if signature := text[jwt.Signature:jwt.End]; signature != "" {
			spans = append(spans, span{start: jwt.Signature, end: jwt.End, value: signature})
		}
	}
	return spans
}

// pairs finds name=value, as in queries and forms, and "name": "value".
func pairs(text string) []span {
	var spans []span
	hasKeys := strings.Contains(text, `"kty"`)
	for i := 0; i < len(text); i++ {
		start := i
		for i < len(text) && isNameByte(text[i]) {
			i++
		}
		if i == start || i == len(text) {
			continue
		}
		name := text[start:i]
		var s span
		switch {
		case text[i] == '=' && sensitivityOf(name) != public:
			s = formValue(text, i+1)
		case text[i] == '"' && (sensitivityOf(name) != public || hasKeys && isPrivateKeyPart(name)):
			s = jsonValue(text, i+1)
			if name == "code" && isErrorName(s.value) {
				continue
			}
		}
		if s.value != "" {
			s.password, s.declared = sensitivityOf(name) == password, name == "emailed_secret"
			spans = append(spans, s)
			i = s.end
		}
	}
	return spans
}

func isPrivateKeyPart(name string) bool {
	return slices.Contains([]string{"d", "p", "q", "dp", "dq", "qi", "k"}, name)
}

// isErrorName recognizes the likes of "invalid_request", which some providers
// send in a member called "code".
func isErrorName(value string) bool {
	return strings.Contains(value, "_") && wordy(strings.ToLower(value)) &&
		(value == strings.ToLower(value) || value == strings.ToUpper(value))
}

func formValue(text string, start int) span {
	end := until(text, start, "&#\"'<>\\ \t\r\n")
	value, err := url.QueryUnescape(text[start:end])
	if err != nil {
		value = text[start:end]
	}
	return span{start: start, end: end, value: value}
}

// jsonValue reads the string that follows a member's name, if one does.
func jsonValue(text string, at int) span {
	const space = " \t\r\n"
	rest, isMember := strings.CutPrefix(strings.TrimLeft(text[at:], space), ":")
	rest, isString := strings.CutPrefix(strings.TrimLeft(rest, space+"["), `"`)
	if !isMember || !isString {
		return span{}
	}
	s := span{start: len(text) - len(rest)}
	for s.end = s.start; s.end < len(text) && text[s.end] != '"'; s.end++ {
		if text[s.end] == '\\' && s.end+1 < len(text) {
			s.end++
		}
	}
	if json.Unmarshal([]byte(`"`+text[s.start:s.end]+`"`), &s.value) != nil {
		s.value = text[s.start:s.end]
	}
	return s
}

// userinfo finds the password of an address such as https://name:password@host.
func userinfo(text string) []span {
	var spans []span
	for at := 0; ; {
		scheme := strings.Index(text[at:], "://")
		if scheme < 0 {
			return spans
		}
		start := at + scheme + len("://")
		at = until(text, start, "/?#&\"'<>\\ \t\r\n")
		colon, end := until(text[:at], start, ":"), start+strings.LastIndexByte(text[start:at], '@')
		if colon < end {
			// Not a password to look for elsewhere: checks send addresses such as
			// https://app.example:443@attacker.invalid.
			spans = append(spans, span{start: colon + 1, end: end, value: text[colon+1 : end]})
		}
	}
}

// until returns the position of the first of the stops from start on, or the end.
func until(text string, start int, stops string) int {
	if i := strings.IndexAny(text[start:], stops); i >= 0 {
		return start + i
	}
	return len(text)
}

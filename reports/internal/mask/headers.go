package mask

import (
	"net/url"
	"strings"
)

// Header returns the place of the named header's value.
func Header(name string) Place {
	switch strings.ToLower(name) {
	case "authorization", "proxy-authorization":
		return credentials
	case "cookie":
		return cookies
	case "set-cookie":
		return setCookie
	}
	if sensitivityOf(name) != public {
		return wholeSecret
	}
	return Wire
}

func headerFields(place Place, text string) []span {
	switch place {
	case credentials:
		return credentialFields(text)
	case cookies:
		return cookieValues(text, ";")
	case setCookie:
		// Browsers report several Set-Cookie headers as the lines of one.
		return cookieValues(text, "\n")
	case wholeSecret:
		return []span{{end: len(text), value: text}}
	default:
		return nil
	}
}

func credentialFields(text string) []span {
	scheme, value, found := strings.Cut(text, " ")
	if !found {
		value = text
	}
	value = strings.TrimLeft(value, " ")
	whole := span{start: len(text) - len(value), end: len(text), value: value}
	name, secret, isPair := strings.Cut(decodeBase64(value), ":")
	if !strings.EqualFold(scheme, "Basic") || !isPair || secret == "" {
		return []span{whole}
	}
	// Which client was named matters to a reader, so that much stays.
	sent := span{start: whole.start, end: whole.end, value: secret, password: true}
	if strings.IndexFunc(name, func(r rune) bool { return r > '~' || !isNameByte(byte(r)) }) < 0 {
		sent.prefix = name + ":"
	}
	// OAuth form-encodes the secret before base64; not every sender does.
	decoded := sent
	if unescaped, err := url.QueryUnescape(secret); err == nil {
		decoded.value = unescaped
	}
	return []span{decoded, sent, whole}
}

func cookieValues(text, separator string) []span {
	var spans []span
	for start := 0; start < len(text); {
		next := until(text, start, separator)
		end := until(text[:next], start, ";")
		if equals := until(text[:end], start, "="); equals < end {
			start = equals + 1
		}
		spans = append(spans, span{start: start, end: end, value: strings.Trim(text[start:end], `" `)})
		start = next + 1
	}
	return spans
}

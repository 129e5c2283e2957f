package walk

import (
	"encoding/json"
	"io"
	"maps"
	"mime/quotedprintable"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// message is what an email holds for a login.
type message struct {
	code, link string
	// ambiguous says that it holds several things that look like the code.
	ambiguous bool
}

var (
	linkPattern   = regexp.MustCompile(`https?://[^\s"'<>]+`)
	unwantedLink  = regexp.MustCompile(`(?i)unsubscribe|opt-?out|not-?me|report|delete|revoke|block|reset|w3\.org|\.(png|jpe?g|gif|svg|css|woff2?)\b`)
	loginLink     = regexp.MustCompile(`(?i)token|magic|verif|sign-?in|log-?in|auth|code`)
	notProse      = regexp.MustCompile(`(?is)<(style|script|head)\b.*?</(style|script|head)>|<[^>]*>|https?://\S+|\S+@\S+`)
	softLineBreak = regexp.MustCompile(`(?i)quoted-printable|=3D"`)
	loneCode      = regexp.MustCompile(`^([\pL\d-]{4,64}|\d{3,4} \d{3,4})$`)
	// codePatterns go from the surest sign of a code to the weakest.
	codePatterns = []*regexp.Regexp{
		regexp.MustCompile(`(?i:code|passcode|otp|pin|password|código)(?i:\s+is|\s+lautet|\s+est|\s+es)?[\s:=*]+(\d{3,4}[ -]\d{3,4}|\d{4,10}|[A-Z\d]{3,5}-[A-Z\d]{3,5}|[A-Z\d]{6,10})\b`),
		regexp.MustCompile(`(?:^|[\s:(*])(\d{6,8})(?:$|[\s,)*]|\.(?:\s|$))`),
		regexp.MustCompile(`(?m)^\s*(\d{4,10}|\d{3,4}[ -]\d{3,4})\s*$`),
	}
)

// readMessage takes a code or a link alone, or a whole message as text, HTML or a mail catcher's JSON.
func readMessage(text, pageHost string) message {
	if text = strings.TrimSpace(text); loneCode.MatchString(text) {
		return message{code: strings.ReplaceAll(text, " ", "")}
	}
	var decoded any
	if json.Unmarshal([]byte(text), &decoded) == nil {
		if text = strings.Join(textsIn("", decoded), "\n"); loneCode.MatchString(text) {
			return message{code: text}
		}
	}
	if softLineBreak.MatchString(text) {
		if plain, err := io.ReadAll(quotedprintable.NewReader(strings.NewReader(text))); err == nil {
			text = string(plain)
		}
	}
	found := message{link: bestLink(text, pageHost)}
	prose := strings.ReplaceAll(html.UnescapeString(notProse.ReplaceAllString(text, "\n")), "\u00a0", " ")
	for _, pattern := range codePatterns {
		var codes []string
		for _, match := range pattern.FindAllStringSubmatch(prose, -1) {
			codes = append(codes, strings.ReplaceAll(match[1], " ", ""))
		}
		slices.Sort(codes)
		if codes = slices.Compact(codes); len(codes) == 1 {
			found.code = codes[0]
		}
		if found.ambiguous = len(codes) > 1; len(codes) > 0 {
			break
		}
	}
	return found
}

// textsIn returns the strings of a JSON value, each after its name, which may say "code".
func textsIn(name string, value any) []string {
	var texts []string
	switch value := value.(type) {
	case string:
		texts = []string{strings.TrimSpace(name + " " + value)}
	case float64:
		if digits, err := json.Marshal(value); err == nil && strings.EqualFold(name, "code") {
			texts = []string{name + " " + string(digits)}
		}
	case []any:
		for _, item := range value {
			texts = append(texts, textsIn(name, item)...)
		}
	case map[string]any:
		for _, member := range slices.Sorted(maps.Keys(value)) {
			texts = append(texts, textsIn(member, value[member])...)
		}
	}
	return texts
}

// bestLink prefers the provider's own host, then an address that speaks of a login, then the one with room for a token.
func bestLink(text, pageHost string) string {
	links := linkPattern.FindAllString(text, -1)
	if len(links) == 1 && links[0] == text {
		return text
	}
	best, bestScore := "", 0
	for _, link := range links {
		link = strings.TrimRight(strings.ReplaceAll(link, "&amp;", "&"), ".,;)]")
		address, err := url.Parse(link)
		if err != nil || unwantedLink.MatchString(address.Host+address.Path) || len(tokensIn(address)) == 0 {
			continue
		}
		const longestLink = 1 << 16
		score := min(len(link), longestLink)
		if address.Host == pageHost {
			score += 4 * longestLink
		}
		if loginLink.MatchString(address.RequestURI()) {
			score += 2 * longestLink
		}
		if score > bestScore {
			best, bestScore = link, score
		}
	}
	return best
}

// secrets are the parts of the message that would let another sign in.
func (m message) secrets() []string {
	var secrets []string
	if m.code != "" {
		secrets = append(secrets, m.code)
	}
	if address, err := url.Parse(m.link); err == nil {
		secrets = append(secrets, tokensIn(address)...)
	}
	return secrets
}

var plainWords = regexp.MustCompile(`^[A-Za-z][a-z]{0,13}([-_. ][a-z]{1,14})*$|^oauth2$|@|://|^/`)

// tokensIn returns the parts of an address that are neither words nor addresses.
func tokensIn(address *url.URL) []string {
	const shortestToken = 4
	parts := strings.Split(address.Path, "/")
	for _, encoded := range []string{address.RawQuery, address.EscapedFragment()} {
		values, _ := url.ParseQuery(encoded) // it returns the pairs that do parse
		for name, list := range values {
			if !slices.Contains([]string{"client_id", "scope", "state", "nonce"}, name) {
				parts = append(append(parts, list...), strings.Split(name, "/")...)
			}
		}
	}
	slices.Sort(parts)
	return slices.DeleteFunc(parts, func(part string) bool { return len(part) < shortestToken || plainWords.MatchString(part) })
}

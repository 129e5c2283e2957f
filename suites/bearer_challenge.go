package suites

import (
	"regexp"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

const bearerTokenChars = "[!#$%&'*+.^_`|~0-9A-Za-z-]+"

var (
	bearerParam  = regexp.MustCompile(`^(` + bearerTokenChars + `)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|(` + bearerTokenChars + `))$`)
	bearerScheme = regexp.MustCompile(`^(` + bearerTokenChars + `)(?:\s+([^=\s].*))?$`)
	// bearerElement is what lies between commas that are outside quotes.
	bearerElement = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*"|[^,])+`)
	// bearerPlainText is what RFC 6750 3 allows in error, error_description and scope.
	bearerPlainText = Matching(`printable ASCII without " and \`, regexp.MustCompile(`^[\x20\x21\x23-\x5b\x5d-\x7e]*$`))
)

// bearerChallenge is the Bearer part of a WWW-Authenticate header, which may hold other schemes too.
type bearerChallenge struct {
	found bool
	// params has each attribute's values as they were written, escapes included.
	params     map[string][]string
	unreadable []string
}

func bearerChallengeIn(reply *Reply) bearerChallenge {
	return bearerParseChallenge(strings.Join(reply.Header.Values("WWW-Authenticate"), ", "))
}

func bearerParseChallenge(header string) bearerChallenge {
	challenge, inside := bearerChallenge{params: map[string][]string{}}, false
	for _, element := range bearerElement.FindAllString(header, -1) {
		element = strings.TrimSpace(element)
		if scheme := bearerScheme.FindStringSubmatch(element); scheme != nil {
			inside = !challenge.found && strings.EqualFold(scheme[1], "Bearer")
			challenge.found, element = challenge.found || inside, scheme[2]
		}
		if !inside || element == "" {
			continue
		}
		if param := bearerParam.FindStringSubmatch(element); param != nil {
			name := strings.ToLower(param[1])
			challenge.params[name] = append(challenge.params[name], param[2]+param[3])
		} else {
			challenge.unreadable = append(challenge.unreadable, element)
		}
	}
	return challenge
}

// attribute returns an attribute for a condition.
func (c bearerChallenge) attribute(name string) any {
	if values := c.params[name]; len(values) > 0 {
		return values[0]
	}
	return Member(nil, name)
}

func bearerHaveChallenge(r *Reply) []Mismatch {
	return Unless(bearerChallengeIn(r).found, "header WWW-Authenticate", "a Bearer challenge", Show(HeaderValue(r.Header, "WWW-Authenticate")))
}

func bearerSyntaxMismatches(c bearerChallenge) []Mismatch {
	if !c.found {
		return nil
	}
	mismatches := Unless(len(c.params)+len(c.unreadable) > 0, "the challenge", "at least one attribute after Bearer", "none")
	for _, element := range c.unreadable {
		mismatches = append(mismatches, Unless(false, "the challenge", `attributes written as name="value", with commas between`, Show(element))...)
	}
	for _, name := range []string{"realm", "scope", "error", "error_description", "error_uri"} {
		mismatches = append(mismatches, Unless(len(c.params[name]) < 2, "attribute "+name, "one value", Show(c.params[name]))...)
		if name != "realm" {
			mismatches = append(mismatches, Optional(bearerPlainText).Compare("attribute "+name, c.attribute(name))...)
		}
	}
	return mismatches
}

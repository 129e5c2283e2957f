package configfile

import (
	"errors"
	"strings"

	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"
)

// colonStandIn is a Unicode noncharacter, which is set aside for such uses.
const colonStandIn = "\uFDD0"

var errColonWithoutSpace = errors.New("inside { }, put a space between a key's colon and its value")

// tokenize keeps the colons of text such as read:data from the lexer.
// Inside { } it would take them for the ends of keys, and so turn a list of scopes or URLs into a list of maps.
func tokenize(text string) (tokens token.Tokens, line int, err error) {
	lower := strings.ToLower(text)
	if strings.Contains(text, colonStandIn) || strings.Contains(lower, `\ufdd0`) || strings.Contains(lower, `\u0000fdd0`) {
		return lexer.Tokenize(text), 0, nil
	}
	tokens = lexer.Tokenize(hideColons(text))
	var inMap []bool // for each open bracket
	for _, t := range tokens {
		switch t.Type {
		case token.MappingStartType, token.SequenceStartType:
			inMap = append(inMap, t.Type == token.MappingStartType)
		case token.MappingEndType, token.SequenceEndType:
			inMap = inMap[:max(len(inMap)-1, 0)]
		case token.StringType:
			// YAML reads {admin:true} as one key without a value, which nobody means.
			if len(inMap) > 0 && inMap[len(inMap)-1] && strings.Contains(t.Value, colonStandIn) && standsAlone(t) {
				return nil, t.Position.Line, errColonWithoutSpace
			}
		default:
		}
		t.Value = strings.ReplaceAll(t.Value, colonStandIn, ":")
	}
	return tokens, 0, nil
}

func standsAlone(t *token.Token) bool {
	before := t.Prev
	for before.Type == token.CommentType {
		before = before.Prev
	}
	return (before.Type == token.MappingStartType || before.Type == token.CollectEntryType) && t.NextType() != token.MappingValueType
}

// hideColons replaces each colon that YAML takes as text: one that is not before a space or a bracket, nor after a JSON key.
func hideColons(text string) string {
	var hidden strings.Builder
	var last byte // before any spaces
	for i := range len(text) {
		c := text[i]
		if c == ':' && i+1 < len(text) && strings.IndexByte(" \t\n,[]{}", text[i+1]) < 0 && strings.IndexByte(`"']}`, last) < 0 {
			hidden.WriteString(colonStandIn)
		} else {
			hidden.WriteByte(c)
		}
		if c != ' ' && c != '\t' {
			last = c
		}
	}
	return hidden.String()
}

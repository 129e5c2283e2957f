package configfile

import (
	"encoding/json"
	"fmt"
	"strings"
)

// jsonParser builds nodes from text that is known to be valid JSON.
type jsonParser struct {
	text     string
	tokens   *json.Decoder
	problems *problems
	offset   int
	line     int
}

func parseJSON(text string, found *problems) *node {
	p := &jsonParser{text: text, tokens: json.NewDecoder(strings.NewReader(text)), problems: found, line: 1}
	p.tokens.UseNumber()
	root, err := p.value(0)
	if err != nil {
		found.addf(place{line: p.line}, "%v", err)
		return nil
	}
	return root
}

func (p *jsonParser) next() (json.Token, error) {
	token, err := p.tokens.Token()
	end := int(p.tokens.InputOffset())
	p.line += strings.Count(p.text[p.offset:end], "\n")
	p.offset = end
	return token, err
}

func (p *jsonParser) value(depth int) (*node, error) {
	if depth > maxDepth {
		return nil, errTooDeep
	}
	token, err := p.next()
	if err != nil {
		return nil, err
	}
	switch token := token.(type) {
	case nil:
		return &node{kind: null, line: p.line}, nil
	case string:
		return &node{kind: scalar, line: p.line, text: token}, nil
	case json.Delim:
		if token == '[' {
			return p.array(depth)
		}
		return p.object(depth)
	default:
		return &node{kind: scalar, line: p.line, text: fmt.Sprint(token), bare: true}, nil
	}
}

func (p *jsonParser) array(depth int) (*node, error) {
	n := &node{kind: list, line: p.line}
	for p.tokens.More() {
		item, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		if err := n.grow("", item); err != nil {
			return nil, err
		}
		n.items = append(n.items, item)
	}
	_, err := p.next()
	return n, err
}

func (p *jsonParser) object(depth int) (*node, error) {
	n := &node{kind: mapping, line: p.line}
	for p.tokens.More() {
		key, err := p.next()
		if err != nil {
			return nil, err
		}
		e := entry{key: fmt.Sprint(key), line: p.line}
		if e.value, err = p.value(depth + 1); err != nil {
			return nil, err
		}
		if err := n.grow(e.key, e.value); err != nil {
			return nil, err
		}
		n.entries = append(n.entries, e)
	}
	n.dropDuplicates(p.problems)
	_, err := p.next()
	return n, err
}

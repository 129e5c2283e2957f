package configfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"
)

const quoteIt = "if this is text, put it in quotes"

// yamlConverter builds nodes from a YAML syntax tree, resolving aliases and merges.
type yamlConverter struct {
	problems *problems
	anchors  map[string]*node
	line     int // of the value in hand, for an error that ends the conversion
}

func parseYAML(text string, found *problems) *node {
	body, ok := yamlDocument(text, found)
	if !ok {
		return nil
	}
	c := &yamlConverter{problems: found, anchors: map[string]*node{}, line: 1}
	root, err := c.convert(body)
	if err != nil {
		found.addf(place{line: c.line}, "%v", err)
		return nil
	}
	return root
}

func (c *yamlConverter) convert(source ast.Node) (*node, error) {
	if source == nil {
		return &node{kind: blank, line: c.line}, nil
	}
	first := source.GetToken()
	c.line = first.Position.Line

	switch source := source.(type) {
	case *ast.MappingNode:
		return c.mapping(source.Values)
	case *ast.MappingValueNode:
		return c.mapping([]*ast.MappingValueNode{source})
	case *ast.MappingKeyNode:
		return c.convert(source.Value)
	case *ast.SequenceNode:
		return c.sequence(source)
	case *ast.AnchorNode:
		return c.anchor(source)
	case *ast.AliasNode:
		return c.alias(source)
	case *ast.TagNode:
		return c.tagged(source)
	case *ast.LiteralNode:
		return &node{kind: scalar, line: c.line, text: source.Value.Value}, nil
	case *ast.NullNode:
		if first.Type == token.ImplicitNullType {
			return &node{kind: blank, line: c.line}, nil
		}
		return &node{kind: null, line: c.line, text: first.Value, bare: true}, nil
	case ast.ScalarNode:
		return c.scalar(first), nil
	default:
		return nil, fmt.Errorf("a YAML %s cannot stand here; %s", source.Type().YAMLName(), quoteIt)
	}
}

func (c *yamlConverter) scalar(source *token.Token) *node {
	bare := source.Type != token.SingleQuoteType && source.Type != token.DoubleQuoteType
	// The lexer drops such a tab, which would change a password unseen.
	if bare && strings.Contains(strings.TrimSpace(source.Origin), "\t") {
		c.problems.addf(place{line: c.line}, "an unquoted value holds a tab; put it in quotes, or use a space")
	}
	return &node{kind: scalar, line: c.line, text: source.Value, bare: bare}
}

func (c *yamlConverter) sequence(source *ast.SequenceNode) (*node, error) {
	n := &node{kind: list, line: c.line}
	for _, value := range source.Values {
		item, err := c.convert(value)
		if err != nil {
			return nil, err
		}
		if err := n.grow("", item); err != nil {
			return nil, err
		}
		n.items = append(n.items, item)
	}
	return n, nil
}

func (c *yamlConverter) mapping(pairs []*ast.MappingValueNode) (*node, error) {
	n := &node{kind: mapping, line: c.line}
	var merged []*node
	for _, pair := range pairs {
		key, err := c.convert(pair.Key)
		if err != nil {
			return nil, err
		}
		if key.kind != scalar && key.kind != null {
			return nil, errors.New("a key must be text")
		}
		line := c.line
		value, err := c.convert(pair.Value)
		if err != nil {
			return nil, err
		}
		if err := n.grow(key.text, value); err != nil {
			return nil, err
		}
		switch {
		case !pair.Key.IsMergeKey():
			n.entries = append(n.entries, entry{key: key.text, line: line, value: value})
		case value.kind == list:
			merged = append(merged, value.items...)
		default:
			merged = append(merged, value)
		}
	}
	n.dropDuplicates(c.problems)
	return n, merge(n, merged)
}

// merge applies "<<": the mapping's own keys win, then the earlier source.
func merge(n *node, sources []*node) error {
	if len(sources) == 0 {
		return nil
	}
	if slices.ContainsFunc(sources, func(source *node) bool { return source.kind != mapping }) {
		return errors.New(`"<<" needs keys with values, such as an alias of another entry`)
	}
	present := make(map[string]bool, len(n.entries))
	for _, e := range n.entries {
		present[e.key] = true
	}
	for _, source := range sources {
		for _, e := range source.entries {
			if !present[e.key] {
				present[e.key] = true
				n.entries = append(n.entries, e)
			}
		}
	}
	return nil
}

func (c *yamlConverter) anchor(source *ast.AnchorNode) (*node, error) {
	line := c.line
	n, err := c.convert(source.Value)
	if err != nil {
		return nil, err
	}
	// An unquoted password that starts with & would otherwise be read as empty.
	if n.kind == blank {
		c.line = line
		return nil, errors.New(`"&" starts a YAML anchor, and this one has no value; ` + quoteIt)
	}
	c.anchors[source.Name.GetToken().Value] = n
	return n, nil
}

func (c *yamlConverter) alias(source *ast.AliasNode) (*node, error) {
	n, ok := c.anchors[source.Value.GetToken().Value]
	if !ok {
		return nil, errors.New(`"*" starts a YAML alias, and no anchor above has this name; ` + quoteIt)
	}
	return n, nil
}

func (c *yamlConverter) tagged(source *ast.TagNode) (*node, error) {
	if source.Start.Value != string(token.StringTag) {
		return nil, errors.New(`"!" starts a YAML tag, and only !!str is read; ` + quoteIt)
	}
	n, err := c.convert(source.Value)
	if err != nil {
		return nil, err
	}
	if n.kind == list || n.kind == mapping {
		return nil, fmt.Errorf("!!str needs text, found %s", n.describe())
	}
	return &node{kind: scalar, line: n.line, text: n.text}, nil
}

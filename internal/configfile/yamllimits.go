package configfile

import (
	"fmt"

	"github.com/goccy/go-yaml/token"
)

const (
	maxKeys     = 10_000
	maxKeyBytes = 1024
)

var (
	errTooManyKeys = fmt.Errorf("more than the limit of %d keys stand under one YAML key; write the file as JSON", maxKeys)
	errLongKey     = fmt.Errorf("a key is longer than the limit of %d bytes", maxKeyBytes)
)

// shape follows a file's tokens to enforce the limits before the parser runs,
// whose cost grows with the square of the depth and of the keys in one mapping.
type shape struct {
	brackets int
	blocks   []block // those open, outermost first
}

// block is an indented mapping or list.
type block struct {
	column, keys int
}

func checkShape(tokens token.Tokens) (line int, err error) {
	var s shape
	for _, t := range tokens {
		if err := s.see(t); err != nil {
			return t.Position.Line, err
		}
	}
	return 0, nil
}

func (s *shape) see(t *token.Token) error {
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		s.brackets++
	case token.SequenceEndType, token.MappingEndType:
		s.brackets = max(s.brackets-1, 0)
	case token.SequenceEntryType, token.MappingKeyType:
		s.blockAt(t.Position.Column)
	case token.MappingValueType:
		if err := s.seeKey(t.Prev); err != nil {
			return err
		}
	default:
	}
	if s.brackets+len(s.blocks) > maxDepth {
		return errTooDeep
	}
	return nil
}

func (s *shape) seeKey(key *token.Token) error {
	if key == nil {
		return nil
	}
	if len(key.Value) > maxKeyBytes {
		return errLongKey
	}
	if s.brackets > 0 {
		return nil
	}
	parent := s.blockAt(key.Position.Column)
	if parent.keys++; parent.keys > maxKeys {
		return errTooManyKeys
	}
	return nil
}

// blockAt closes the blocks indented further than column, and opens one there if there is none.
func (s *shape) blockAt(column int) *block {
	for len(s.blocks) > 0 && s.blocks[len(s.blocks)-1].column > column {
		s.blocks = s.blocks[:len(s.blocks)-1]
	}
	if len(s.blocks) == 0 || s.blocks[len(s.blocks)-1].column < column {
		s.blocks = append(s.blocks, block{column: column})
	}
	return &s.blocks[len(s.blocks)-1]
}

package reports

import (
	"os"

	"github.com/goccy/go-yaml"
)

// LoadBaseline reads a baseline file.
func LoadBaseline(path string) (*Baseline, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var b Baseline
	return &b, yaml.UnmarshalWithOptions(data, &b, yaml.Strict())
}

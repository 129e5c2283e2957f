// Package starter writes the commented target file that opvet init gives a new
// user. It imports suites/target.
package starter

import (
	"context"
	_ "embed"
	"strconv"
	"strings"
	"text/template"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/suites/target"
)

//go:embed target.yaml.tmpl
var text string

// view is what the template knows. Of the provider's own text only the issuer
// reaches the file, and that quoted.
type view struct {
	*target.Provider
	Issuer string
}

// TargetFile reads the provider's discovery document and returns the file.
func TargetFile(ctx context.Context, config *target.Config) (string, error) {
	transport, err := config.Transport()
	if err != nil {
		return "", err
	}
	defer transport.Close()
	provider, err := target.Connect(ctx, config, transport)
	if err != nil {
		return "", err
	}
	// People rarely know whether their issuer ends in a slash; the provider does.
	v := view{provider, config.Issuer}
	if published := provider.Metadata.String("issuer"); strings.TrimSuffix(published, "/") == strings.TrimSuffix(v.Issuer, "/") {
		v.Issuer = published
	}
	quote := func(value string) string { return strconv.Quote(configfile.Escape(value)) }
	parsed, err := template.New("").Funcs(template.FuncMap{"quote": quote, "loopback": target.IsLoopback}).Parse(text)
	if err != nil {
		return "", err
	}
	var file strings.Builder
	err = parsed.Execute(&file, v)
	return file.String(), err
}

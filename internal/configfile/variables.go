package configfile

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// reference matches the escape "$${", a whole reference, or a malformed start of one.
var reference = regexp.MustCompile(`\$\$\{|\$\{([A-Za-z_][A-Za-z0-9_]*)(:-[^{}]*)?\}|\$\{`)

// Escape protects text that a program writes to a file from ${VAR} expansion.
func Escape(text string) string {
	return strings.ReplaceAll(text, "${", "$${")
}

// expand replaces ${NAME} and ${NAME:-fallback}. What it inserts is not expanded again.
func expand(text string) (string, error) {
	if !strings.Contains(text, "${") {
		return text, nil
	}
	var failures []error
	expanded := reference.ReplaceAllStringFunc(text, func(match string) string {
		value, err := resolve(match)
		if err != nil {
			failures = append(failures, err)
		}
		return value
	})
	return expanded, errors.Join(failures...)
}

func resolve(match string) (string, error) {
	switch match {
	case "$${":
		return "${", nil
	case "${":
		return "", errors.New(`"${" must start ${NAME} or ${NAME:-fallback}; write "$${" for the characters themselves`)
	}
	name, fallback, hasFallback := strings.Cut(match[len("${"):len(match)-len("}")], ":-")
	value, set := os.LookupEnv(name)
	switch {
	case value == "" && hasFallback:
		return fallback, nil
	case !set:
		return "", fmt.Errorf("the environment variable %s is not set; %s", name, variableAdvice(name))
	default:
		return value, nil
	}
}

func variableAdvice(name string) string {
	var names []string
	for _, variable := range os.Environ() {
		other, _, _ := strings.Cut(variable, "=")
		names = append(names, other)
	}
	const likelyTypo = 0.15
	if nearest := Nearest(name, names); unlikeness(name, nearest) <= likelyTypo {
		return fmt.Sprintf("set it, or did you mean %s?", nearest)
	}
	return fmt.Sprintf("set it, or write ${%s:-fallback}", name)
}

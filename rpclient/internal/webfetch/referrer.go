package webfetch

import (
	"net/url"
	"strings"
)

const longestReferrer = 4096

// Policy is a referrer policy. The zero value is Chromium's default,
// strict-origin-when-cross-origin.
type Policy struct{ sameOrigin, crossOrigin, downgrade disclosure }

// disclosure is how much of its address a page gives away.
type disclosure int

const (
	nothing disclosure = iota + 1
	originOnly
	wholeAddress
)

var policies = map[string]Policy{
	"no-referrer":                     {nothing, nothing, nothing},
	"no-referrer-when-downgrade":      {wholeAddress, wholeAddress, nothing},
	"origin":                          {originOnly, originOnly, originOnly},
	"origin-when-cross-origin":        {wholeAddress, originOnly, originOnly},
	"same-origin":                     {wholeAddress, nothing, nothing},
	"strict-origin":                   {originOnly, originOnly, nothing},
	"strict-origin-when-cross-origin": {wholeAddress, originOnly, nothing},
	"unsafe-url":                      {wholeAddress, wholeAddress, wholeAddress},
}

// legacyPolicies are understood only in a meta element.
var legacyPolicies = map[string]string{
	"never": "no-referrer", "none": "no-referrer", "always": "unsafe-url", "origin-when-crossorigin": "origin-when-cross-origin",
}

// With returns the last policy that the values name, or else p.
func (p Policy) With(values ...string) Policy {
	for name := range strings.SplitSeq(strings.ToLower(strings.Join(values, ",")), ",") {
		if named, known := policies[strings.TrimSpace(name)]; known {
			p = named
		}
	}
	return p
}

// WithMeta is With for the content of <meta name="referrer">.
func (p Policy) WithMeta(content string) Policy {
	return p.With(content, legacyPolicies[strings.ToLower(content)])
}

// referrer returns what target is told of source, or nil.
func (p Policy) referrer(source, target *url.URL) *url.URL {
	if source == nil {
		return nil
	}
	if p == (Policy{}) {
		p = policies["strict-origin-when-cross-origin"]
	}
	told := p.crossOrigin
	if Origin(source) == Origin(target) {
		told = p.sameOrigin
	} else if source.Scheme == "https" && target.Scheme != "https" {
		told = p.downgrade
	}
	origin := &url.URL{Scheme: source.Scheme, Host: Host(source), Path: "/"}
	whole := *origin
	if whole.RawQuery = source.RawQuery; source.Path != "" {
		whole.Path, whole.RawPath = source.Path, source.RawPath
	}
	switch {
	case told == nothing:
		return nil
	case told == originOnly || len(whole.String()) > longestReferrer:
		return origin
	}
	return &whole
}

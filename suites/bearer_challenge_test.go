package suites

import (
	"strings"
	"testing"
)

func TestBearerChallengeIsRead(t *testing.T) {
	for _, c := range []struct {
		header, code string
		found        bool
		flaws        int
	}{
		{`Bearer realm="a, b", error="invalid_token"`, "invalid_token", true, 0},
		{`bearer error = invalid_token`, "invalid_token", true, 0},
		{`DPoP error="use_dpop_nonce", algs="ES256", Bearer realm="a"`, "", true, 0},
		{`Bearer realm="a", Basic realm="b", error="other"`, "", true, 0},
		{`Basic realm="Bearer"`, "", false, 0},
		{`error="invalid_token"`, "", false, 0},
		{`Bearer`, "", true, 1},
		{`Bearer realm="a" error="invalid_token"`, "", true, 1},
		{`Bearer realm="a", realm="b"`, "", true, 1},
		{`Bearer error="invalid_token", error_description="a \"b\""`, "invalid_token", true, 1},
	} {
		challenge := bearerParseChallenge(c.header)
		code, _ := challenge.attribute("error").(string)
		if flaws := bearerSyntaxMismatches(challenge); challenge.found != c.found || code != c.code || len(flaws) != c.flaws {
			t.Errorf("%s: found %v, error %q, flaws %v", c.header, challenge.found, code, flaws)
		}
	}
}

// FuzzBearerChallenge holds that nothing is read from a header without the scheme, or that is not in the header.
func FuzzBearerChallenge(f *testing.F) {
	f.Add(`DPoP algs="ES256", Bearer realm="a, \"b", error = invalid_token`)
	f.Fuzz(func(t *testing.T, header string) {
		challenge := bearerParseChallenge(header)
		for name, values := range challenge.params {
			if !challenge.found || !strings.Contains(header, values[0]) {
				t.Errorf("read %s=%q from %q", name, values, header)
			}
		}
	})
}

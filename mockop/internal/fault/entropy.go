package fault

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/opvet/opvet/mockop/internal/dialect"
)

func entropyFaults() []Fault {
	// shortened writes the secrets of one name as a fixed prefix and so many random bytes.
	shortened := func(name, prefix string, bytes int) Edit[Secret] {
		return func(_ *Context, s *Secret) {
			if sum := sha256.Sum256([]byte(s.Value)); s.Name == name {
				s.Value = prefix + hex.EncodeToString(sum[:bytes])
			}
		}
	}
	return []Fault{
		{Name: "entropy-short-code", Summary: "Codes have 48 random bits.", Secret: shortened("code", "", 6)},
		{Name: "entropy-128-bit-code", Summary: "Codes have 128 random bits, not the recommended 160.", Secret: shortened("code", "", 16)},
		{
			Name: "entropy-padded-refresh-token", Summary: "Refresh tokens are long, but only 48 of their bits are random.",
			Secret: shortened("refresh_token", "mockop-refresh-token-version-1-", 6),
		},
		{
			Name: "entropy-short-access-token", Summary: "Access tokens are opaque, with 64 random bits.",
			Policy: func(s *dialect.Settings) { s.Token.Format = dialect.FormatOpaque }, Secret: shortened("access_token", "", 8),
		},
		{
			Name: "entropy-uuid-code", Summary: "Codes are random UUIDs, which have 122 random bits.",
			Secret: func(_ *Context, s *Secret) {
				if sum := sha256.Sum256([]byte(s.Value)); s.Name == "code" {
					sum[6], sum[8] = sum[6]&0x0f|0x40, sum[8]&0x3f|0x80
					s.Value = fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
				}
			},
		},
		{
			Name: "entropy-same-client-secret", Summary: "All registered clients get the same secret.",
			Secret: func(_ *Context, s *Secret) {
				if s.Name == "client_secret" {
					s.Value = "Zm9yLWV2ZXJ5LWNsaWVudC10aGF0LXJlZ2lzdGVycy1hdC10aGlzLW1vY2stcHJvdmlkZXI"
				}
			},
		},
		{
			Name: "entropy-padded-client-secret", Summary: "The secrets of registered clients are long, but only 48 of their bits are random.",
			Secret: shortened("client_secret", "mockop-client-secret-for-a-dynamically-registered-client-", 6),
		},
	}
}

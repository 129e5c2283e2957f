package mask

import (
	"encoding/base64"
	"strings"

	"github.com/opvet/opvet/reports/internal/wire"
)

// encoded finds the secrets inside base64. A JWT is written anew with its claims
// masked; any other run of base64 that holds a secret goes as a whole.
func (m *Masker) encoded(text string) []span {
	var spans []span
	done := 0
	for _, jwt := range wire.FindJWTs(text) {
		spans = append(spans, m.base64Runs(text[:jwt.Start], done)...)
		done = jwt.End
		header, claims := m.Hide(Wire, jwt.Header), m.Hide(Wire, jwt.Claims)
		if header != jwt.Header || claims != jwt.Claims {
			encode := base64.RawURLEncoding.EncodeToString
			spans = append(spans, span{
				start: jwt.Start, end: jwt.End, value: text[jwt.Signature:jwt.End],
				prefix: encode([]byte(header)) + "." + encode([]byte(claims)) + ".",
			})
		}
	}
	return append(spans, m.base64Runs(text, done)...)
}

func (m *Masker) base64Runs(text string, from int) []span {
	const shortest = 8
	var spans []span
	for end := from; end < len(text); end++ {
		start := end
		for end < len(text) && (isNameByte(text[end]) || text[end] == '+' || text[end] == '/') {
			end++
		}
		if run := text[start:end]; len(run) >= shortest && m.holdsSecret(run) {
			spans = append(spans, span{start: start, end: end, value: run})
		}
	}
	return spans
}

func (m *Masker) holdsSecret(run string) bool {
	const chance = 6 // a shorter secret turns up in random bytes
	found := false
	run = standardAlphabet.Replace(run)
	// A path or a prefix may stand before the base64, so each alignment is tried.
	for skip := range 4 {
		decoded := decodeStandard(run[skip:])
		m.known.find(decoded, func(start, end int, _ *secret) {
			found = found || end-start >= chance || end == len(decoded) && strings.HasSuffix(decoded[:start], ":")
		})
	}
	return found
}

// decodeBase64 reads either alphabet, padded or not, as far as it is valid.
func decodeBase64(text string) string {
	return decodeStandard(standardAlphabet.Replace(strings.TrimRight(text, "=")))
}

var standardAlphabet = strings.NewReplacer("-", "+", "_", "/")

func decodeStandard(text string) string {
	decoded, _ := base64.RawStdEncoding.DecodeString(text)
	return string(decoded)
}

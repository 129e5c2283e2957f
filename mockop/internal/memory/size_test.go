package memory

import (
	"testing"

	. "github.com/onsi/gomega"
)

func TestSizesAreReadAndWrittenBack(t *testing.T) {
	g := NewWithT(t)
	for text, want := range map[string]Size{
		"80MiB": 80 << 20, "256MB": 256e6, "256m": 256e6, "1.5 GiB": 3 << 29, "2Gi": 2 << 30, "20000001B": 20000001, "16384KiB": smallest,
	} {
		var size, again Size
		g.Expect(size.UnmarshalText([]byte(text))).To(Succeed())
		g.Expect(again.UnmarshalText([]byte(size.String()))).To(Succeed())
		g.Expect([]Size{size, again}).To(HaveEach(want), text)
	}
	for text, problem := range map[string]string{
		"": "such as 256MiB", "256": "a unit", "-1GB": "not a size", "1TB": "not a size", "lots": "not a size",
		"0MB": "give 16MiB to 1024GiB", "15MiB": "out of range", "99999999999999999999999GB": "out of range",
	} {
		g.Expect(new(Size).UnmarshalText([]byte(text))).To(MatchError(ContainSubstring(problem)), text)
	}
}

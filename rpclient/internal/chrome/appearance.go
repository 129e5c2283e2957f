package chrome

import (
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
)

// Appearance is equal for pages that look alike.
type Appearance [sha256.Size]byte

// unlisted matches the markup that is drawn but of which the probe lists no content.
var unlisted = regexp.MustCompile(`(?s)<svg\b.*?</svg>|<style\b.*?</style>`)

// Appearance leaves out what differs from one request to the next and is not
// drawn: scripts, hidden fields, and where links and forms lead. It reports false
// for a page with a part that it cannot see into.
func (s *Snapshot) Appearance() (Appearance, bool) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q", s.Document.URL.Host, unlisted.FindAllString(s.HTML, -1))
	known := s.report.Root != nil && s.report.Root.writeAppearance(hash)
	return Appearance(hash.Sum(nil)), known
}

func (n *probeNode) writeAppearance(to io.Writer) bool {
	switch {
	case slices.Contains([]string{"iframe", "frame", "canvas", "video", "object", "embed"}, n.Tag):
		return n.Hidden
	case n.Tag == "script", n.Tag == "input" && n.Attributes["type"] == "hidden":
		return true
	}
	fmt.Fprintf(to, "<%s %t %q", n.Tag, n.Hidden, n.Text)
	for _, name := range slices.Sorted(maps.Keys(n.Attributes)) {
		if leads := n.Tag == "a" && name == "href" || n.Tag == "form" && name == "action"; !leads {
			fmt.Fprintf(to, " %q=%q", name, n.Attributes[name])
		}
	}
	defer fmt.Fprint(to, ">")
	return !slices.ContainsFunc(n.Children, func(child *probeNode) bool { return !child.writeAppearance(to) })
}

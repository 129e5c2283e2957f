package reports

import (
	"slices"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// standardView is one row of the compliance table.
type standardView struct {
	Name, Subject string
	Worst         Outcome
	Counts        []count
	Sections      []*sectionView
}

type sectionView struct {
	Spec   Spec
	Checks []*checkView
}

func byStandard(checks []*checkView) []*standardView {
	// Numeric order puts section 3.2 before 3.10.
	order := collate.New(language.English, collate.Numeric)
	byName := map[string][]*checkView{}
	var standards []*standardView
	for _, check := range checks {
		name := check.Spec.Name
		if byName[name] == nil {
			standards = append(standards, &standardView{Name: name, Subject: subjects[name]})
		}
		byName[name] = append(byName[name], check)
	}
	for _, standard := range standards {
		standard.fill(byName[standard.Name])
		slices.SortFunc(standard.Sections, func(a, b *sectionView) int {
			return order.CompareString(a.Spec.Section, b.Spec.Section)
		})
	}
	slices.SortFunc(standards, func(a, b *standardView) int { return order.CompareString(a.Name, b.Name) })
	return standards
}

// fill takes the standard's checks, most serious first.
func (s *standardView) fill(checks []*checkView) {
	t := newTally()
	sections := map[string]*sectionView{}
	for _, check := range checks {
		t.add(check.Result)
		section := sections[check.Spec.Section]
		if section == nil {
			section = &sectionView{Spec: check.Spec}
			sections[check.Spec.Section] = section
			s.Sections = append(s.Sections, section)
		}
		section.Checks = append(section.Checks, check)
	}
	s.Worst, s.Counts = checks[0].Outcome, t.counts()
}

// subjects tells a reader who does not know RFCs by number what each is about.
var subjects = map[string]string{
	"RFC 6749": "OAuth 2.0",
	"RFC 6750": "Bearer tokens",
	"RFC 7009": "Token revocation",
	"RFC 7515": "JSON Web Signature",
	"RFC 7517": "JSON Web Key",
	"RFC 7518": "JSON Web Algorithms",
	"RFC 7519": "JSON Web Token",
	"RFC 7523": "JWT assertions",
	"RFC 7591": "Client registration",
	"RFC 7592": "Client management",
	"RFC 7636": "PKCE",
	"RFC 7662": "Token introspection",
	"RFC 8252": "Native apps",
	"RFC 8414": "Server metadata",
	"RFC 8628": "Device grant",
	"RFC 8707": "Resource indicators",
	"RFC 9068": "JWT access tokens",
	"RFC 9126": "Pushed authorization requests",
	"RFC 9207": "Issuer identification",
	"RFC 9449": "DPoP",
	"RFC 9700": "Security best practice",
}

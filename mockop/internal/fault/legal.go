package fault

import "github.com/opvet/opvet/mockop/internal/dialect"

// asLegal marks a row as unusual but allowed.
func asLegal(row Fault) Fault {
	row.Kind = Legal
	return row
}

func legalChoices() []Fault {
	choice := func(name, summary string, policy func(*dialect.Settings)) Fault {
		return Fault{Name: name, Summary: summary, Kind: Legal, Policy: policy}
	}
	return []Fault{
		choice("legal-no-rotation", "Confidential clients keep one refresh token.",
			func(s *dialect.Settings) { s.Refresh.Rotation = dialect.RotatePublic }),
		choice("legal-opaque-tokens", "Access tokens are opaque.",
			func(s *dialect.Settings) { s.Token.Format = dialect.FormatOpaque }),
		choice("legal-no-kid", "One key is published, and tokens name no kid.", func(s *dialect.Settings) {
			s.Signing.Algs, s.Signing.OmitKeyID, s.Signing.PublishRetired = nil, true, false
		}),
		choice("legal-array-audience", "A single aud is written as an array.",
			func(s *dialect.Settings) { s.Claims.ArrayAudience = true }),
		choice("legal-lower-case-bearer", "token_type is bearer in lower case.",
			func(s *dialect.Settings) { s.Token.Type = "bearer" }),
		choice("legal-error-pages", "A missing response type gets an error page, not a redirect.",
			func(s *dialect.Settings) { s.Authorize.ErrorPages = true }),
		choice("legal-minimal-discovery", "Discovery leaves out the optional members that merely describe.",
			func(s *dialect.Settings) { s.Discovery.Minimal = true }),
		choice("legal-omitted-claims", "Optional claims are left out.", func(s *dialect.Settings) {
			s.Claims.AuthTimeOnRequest = true
			s.Claims.Omit = []string{"azp", "amr", "middle_name", "nickname", "website", "gender", "birthdate", "zoneinfo"}
		}),
	}
}

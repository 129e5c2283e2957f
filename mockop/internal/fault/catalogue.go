package fault

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/agnivade/levenshtein"
)

// areas lists each file's rows, in alphabetical order.
var areas = []func() []Fault{
	acrFaults,
	assertionFaults,
	authgearFaults,
	authorizationErrorFaults,
	authorizationFaults,
	authorizerFaults,
	authPIFaults,
	authrimFaults,
	bearerChallengeFaults,
	bearerFaults,
	claimParameterFaults,
	claimScopeFaults,
	claimValueFaults,
	clientAuthFaults,
	clientConfigFaults,
	clientCredentialsFaults,
	codeFaults,
	corsFaults,
	deviceFaults,
	discoveryFaults,
	entropyFaults,
	hintFaults,
	idTokenBindingFaults,
	idTokenFaults,
	idTokenSignatureFaults,
	introspectionFaults,
	jwtAccessTokenFaults,
	keyFaults,
	keyRotationFaults,
	legalChoices,
	logoutChannelFaults,
	logoutFaults,
	maxAgeFaults,
	metadataFaults,
	multitenantFaults,
	nativeFaults,
	organizationFaults,
	outages,
	pageFaults,
	pkceFaults,
	promptFaults,
	redirectURIFaults,
	refreshFaults,
	refreshIDTokenFaults,
	registrationFaults,
	requestObjectFaults,
	resourceFaults,
	responseModeFaults,
	responseTypeFaults,
	revocationFaults,
	sessionFaults,
	stateFaults,
	subjectFaults,
	tlsFaults,
	tokenRequestFaults,
	tokenResponseFaults,
	userInfoFaults,
}

var catalogue = sync.OnceValue(func() []Fault {
	var rows []Fault
	for _, area := range areas {
		rows = append(rows, area()...)
	}
	for i := range rows {
		rows[i].Kind = cmp.Or(rows[i].Kind, Defect)
	}
	slices.SortStableFunc(rows, func(a, b Fault) int { return cmp.Compare(a.Name, b.Name) })
	return rows
})

// All returns the catalogue, ordered by name.
func All() []Fault { return slices.Clone(catalogue()) }

// Named returns a row of the catalogue, or an error that suggests the nearest name.
func Named(name string) (*Fault, error) {
	rows := catalogue()
	if i := slices.IndexFunc(rows, func(f Fault) bool { return f.Name == name }); i >= 0 {
		return &rows[i], nil
	}
	name = name[:min(len(name), 100)]
	nearest := slices.MinFunc(rows, func(a, b Fault) int {
		return levenshtein.ComputeDistance(name, a.Name) - levenshtein.ComputeDistance(name, b.Name)
	})
	return nil, fmt.Errorf("unknown fault %q: did you mean %q? `mockop faults` lists them all", name, nearest.Name)
}

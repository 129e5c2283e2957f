package fault

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/opvet/opvet/internal/configfile"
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
	concurrencyFaults,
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
	names := make([]string, len(rows))
	for i := range rows {
		names[i] = rows[i].Name
	}
	return nil, fmt.Errorf("unknown fault %.100q: did you mean %q? `mockop faults` lists them all", name, configfile.Nearest(name, names))
}

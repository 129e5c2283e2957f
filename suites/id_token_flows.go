package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const idTokenEveryFlow = "A sign-in with each response type on offer that leads to an ID token."

var idTokenResponseTypes = append([]string{"code", "code token"}, WithFrontIDToken...)

// idTokenIssue is an ID token with what was issued beside it.
type idTokenIssue struct {
	*Token
	app      *App
	response *Response
	// front says that it came through the browser.
	front       bool
	accessToken string
}

// idTokenEach judges the ID tokens of each response type, from both endpoints.
func idTokenEach(op *Session, responseTypes []string, judge func(idTokenIssue), edits ...Edit) {
	op.EachResponseType(responseTypes, func(app *App, responseType string) {
		if responseType == "code" {
			judge(idTokenOf(app, edits...))
			return
		}
		for _, issue := range idTokensIfAny(app, edits...) {
			source := "from the token endpoint"
			if issue.front {
				source = "through the browser"
			}
			op.Case(source, func() { judge(issue) })
		}
	})
}

// idTokenOf is set-up: the ID token of a code flow.
func idTokenOf(app *App, edits ...Edit) idTokenIssue {
	tokens := app.SignIn(edits...)
	return idTokenIssue{Token: tokens.IssuedIDToken(), app: app, response: tokens.Response, accessToken: tokens.Access}
}

// idTokensIfAny returns the ID tokens that a flow yields, the browser's first. A
// flow that yields none is the finding of the check on that flow.
func idTokensIfAny(app *App, edits ...Edit) []idTokenIssue {
	var issues []idTokenIssue
	response := app.Authorize(edits...)
	if response.Get("id_token") != "" {
		issues = append(issues, idTokenIssue{response.IssuedIDToken(), app, response, true, response.Get("access_token")})
	}
	if response.Get("code") == "" {
		return issues
	}
	if reply := app.Exchange(response); IssueTokens().Matches(reply) && reply.JSON.String("id_token") != "" {
		tokens := reply.Tokens()
		issues = append(issues, idTokenIssue{tokens.IssuedIDToken(), app, response, false, tokens.Access})
	}
	return issues
}

// idTokenExpect is the body of a check that holds every ID token to the same matchers.
func idTokenExpect(matchers ...Matcher[*Token]) func(*Session) {
	return func(op *Session) {
		idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) { Expect(id.Token).To(matchers...) })
	}
}

// idTokenUsualHeader is the JOSE header of the main client's ID tokens.
func idTokenUsualHeader(op *Session) Object {
	return Remember(op, "ID token header", func() Object { return idTokenOf(op.App()).Header })
}

var idTokenUsesPublishedKey = AllOf(KeySetAddress, Need{Test: func(op *Session) *Lack {
	if !IsAsymmetric(idTokenUsualHeader(op).String("alg")) {
		return NotOffered("ID tokens are not signed with a public-key algorithm.")
	}
	return nil
}})

func idTokenIsEdDSA(alg string) bool { return strings.HasPrefix(alg, "Ed") }

// idTokenAlgorithms are those that the harness can verify.
var idTokenAlgorithms = []string{
	"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA", "Ed25519", "HS256", "HS384", "HS512",
}

// idTokenClient wants a client that has chosen an algorithm.
func idTokenClient(alg string) target.Want {
	want := target.Want{
		Name:     "a client with the id_token_signed_response_alg " + alg,
		Metadata: rpclient.Object{"id_token_signed_response_alg": alg},
	}
	if IsAsymmetric(alg) { // a provider may well keep the weaker ones from strangers
		want.Owner = "id-token.registered-algorithm"
	}
	return want
}

func idTokenAlgorithm(alg string) Need {
	return AllOf(Listed("id_token_signing_alg_values_supported", alg), Client(idTokenClient(alg)))
}

// idTokenAnyAlgorithm needs a client for one of the algorithms.
func idTokenAnyAlgorithm(algs ...string) Need {
	needs := make([]Need, len(algs))
	for i, alg := range algs {
		needs[i] = idTokenAlgorithm(alg)
	}
	return AnyOf(needs...)
}

// idTokenEachAlgorithm runs a case for each of the algorithms that a client can choose.
func idTokenEachAlgorithm(op *Session, algs []string, run func(app *App, alg string)) {
	for _, alg := range algs {
		op.Case(alg, func() {
			if op.Has(idTokenAlgorithm(alg)) {
				run(op.AppFor(idTokenClient(alg)), alg)
			}
		})
	}
}

// idTokenOneForEachHash picks an algorithm with SHA-384 and one with SHA-512, since
// each that is registered may leave a key behind.
func idTokenOneForEachHash(op *Session) (algs []string) {
	for _, size := range []string{"384", "512"} {
		for _, family := range []string{"RS", "PS", "ES", "HS"} {
			if op.Has(idTokenAlgorithm(family + size)) {
				algs = append(algs, family+size)
				break
			}
		}
	}
	return algs
}

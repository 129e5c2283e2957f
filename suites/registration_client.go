package suites

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var registrationSucceed = Matcher[*Reply](func(r *Reply) []Mismatch {
	return Unless(clientreg.Accepted(r.Reply), "the answer", "a registered client", r.String())
}).As(Withheld)

// registrationWith wants an ordinary client with further metadata, which the provider may ignore.
func registrationWith(what string, changes Object) target.Want {
	return target.Want{Name: "a client with " + what, Dynamic: true, Register: func(*target.Provider) (Object, error) { return changes, nil }}
}

// registrationSend registers an ordinary client with changes. A nil value leaves a member out.
func registrationSend(op *Session, changes Object) *Reply {
	metadata := op.Provider.OrdinaryMetadata().With(changes)
	if metadata.String("token_endpoint_auth_method") == rpclient.PrivateKeyJWT && !metadata.Has("jwks") && !metadata.Has("jwks_uri") {
		metadata["jwks"] = Object{"keys": []Object{op.Key("RS256", "client").Public()}}
	}
	reply := op.Send(op.Provider.RegistrationRequest(metadata))
	if !clientreg.Accepted(reply.Reply) && (reply.Status == http.StatusUnauthorized || clientreg.CauseOf(reply.Reply) == clientreg.Limit) {
		// The refusal says nothing about the changes if it meets any client. Then this skips.
		registrationRelease(op, op.NewApp(OrdinaryClient).Metadata)
	}
	return reply
}

// registrationTry is registrationSend for a client that is not used, and so is deleted at once.
func registrationTry(op *Session, changes Object) *Reply {
	reply := registrationSend(op, changes)
	registrationRelease(op, reply.JSON)
	return reply
}

// registrationRelease deletes a client before its check ends. If that fails, the
// runner tries again, and reports what is left.
func registrationRelease(op *Session, metadata Object) {
	client := &managedClient{op: op, metadata: metadata}
	if discoveryIsWebAddress(client.address()) && client.token() != "" {
		_ = op.Attempt(func() { client.send(http.MethodDelete, nil) })
	}
}

// registrationAccepted is set-up: a registration that must succeed.
func registrationAccepted(op *Session, changes Object) *managedClient {
	reply := registrationSend(op, changes)
	if !clientreg.Accepted(reply.Reply) {
		op.NewApp(registrationWith("the metadata "+changes.JSON(), changes)) // skips if the refusal lasts, with its meaning
		op.Abort("a registration for set-up gave %s", reply)
	}
	client := &managedClient{op: op, reply: reply, metadata: op.Provider.OrdinaryMetadata().With(changes)}
	client.remember(reply)
	return client
}

// registrationExpectClient is the body of a check that owns a want.
func registrationExpectClient(op *Session, want target.Want) {
	if app := op.ExpectClient(want); app != nil {
		op.That("the client_id", app.ID, ANonEmptyString)
	}
}

// registrationEachAlgorithm runs a case for each of the algorithms that are in use
// for signing a kind of token, with one client at a time. The check owns the wants.
func registrationEachAlgorithm(op *Session, kind string, algs []string, want func(alg string) target.Want, run func(app *App, alg string)) {
	list := kind + "_signing_alg_values_supported"
	algs = slices.DeleteFunc(slices.Clone(algs), func(alg string) bool { return !registrationAlgorithmInUse(op, list, alg, want(alg)) })
	if len(algs) == 0 {
		op.Skip(NotOffered("The provider lists no algorithm that opvet knows in %s.", list))
	}
	for _, alg := range algs {
		op.Case(alg, func() {
			app := op.ExpectClient(want(alg))
			if app == nil {
				return
			}
			if !op.Provider.IsStatic(app.Client) {
				defer registrationRelease(op, app.Metadata)
			}
			run(app, alg)
		})
	}
}

// registrationAlgorithmInUse reports whether discovery lists an algorithm, or a client in the target file has it.
func registrationAlgorithmInUse(op *Session, list, alg string, want target.Want) bool {
	listed, err := op.Provider.Listed(want)
	op.Require(err)
	return len(listed) > 0 || op.Provider.Lists(list, alg)
}

// confirms is for a check that holds the provider to a client's option. A provider may
// ignore any metadata, and only its answer shows what it has registered.
func confirms(option string) func(rpclient.Client) bool {
	return func(c rpclient.Client) bool { return !slices.Contains(c.Assumed, option) }
}

// registrationConfirmed is confirms as a need.
func registrationConfirmed(app *App, member string) Need {
	return Need{Test: func(op *Session) *Lack {
		if confirms(member)(app.Client) {
			return nil
		}
		reason := fmt.Sprintf("The answer to a registration leaves out %s", member)
		if slices.Contains(registrationUnreturned(op), member) {
			return BlockedBy(registrationReturnsAll, "%s, although the provider reads it.", reason)
		}
		return NotOffered("%s, so the provider is taken to ignore it.", reason)
	}}
}

// registrationKnows needs the provider to store an optional member, which it may ignore or refuse.
func registrationKnows(member string, value any) Need {
	want := registrationWith("the metadata "+member, Object{member: value})
	return AllOf(Client(want), Need{Test: func(op *Session) *Lack { return registrationConfirmed(op.AppFor(want), member).Test(op) }})
}

// registrationRefusedOr accepts a refusal that is no crash, and judges a registered client by the matcher.
func registrationRefusedOr(matcher Matcher[*Reply]) Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		if clientreg.Accepted(r.Reply) {
			return matcher(r)
		}
		return BeRefusal()(r)
	}
}

// registrationNotKeep accepts a refusal, and a registration in which the value
// was replaced or dropped (RFC 7591 3.2.1).
func registrationNotKeep(member, value string) Matcher[*Reply] {
	return registrationNotKeepAll(Object{member: value})
}

// registrationNotKeepAll is registrationNotKeep for values that must not be kept together.
func registrationNotKeepAll(values Object) Matcher[*Reply] {
	return registrationRefusedOr(func(r *Reply) []Mismatch {
		var kept []string
		for _, member := range slices.Sorted(maps.Keys(values)) {
			for _, value := range values.Strings(member) {
				if !slices.Contains(r.JSON.Strings(member), value) {
					return nil
				}
			}
			kept = append(kept, member+" "+Show(r.JSON[member]))
		}
		return Unless(false, "the answer", "a refusal", "a registered client with "+strings.Join(kept, " and "))
	})
}

// registrationExpectPreflight asks, as a browser would, whether the app's scripts may send a request with a header.
func registrationExpectPreflight(op *Session, address, method, header string) {
	origin := Origin(op.Provider.OrdinaryMetadata().Strings("redirect_uris")[0])
	reply := op.Send(rpclient.Request{Method: http.MethodOptions, URL: address}, Header("Origin", origin),
		Header("Access-Control-Request-Method", method), Header("Access-Control-Request-Headers", header))
	if Expect(reply).To(BeOK(), corsAllow(origin)) {
		Expect(reply).To(HaveHeader("Access-Control-Allow-Headers", Or(WithDirective(header), WithDirective("*"))))
	}
}

func registrationTwoURIs(op *Session) []string {
	first := op.Provider.OrdinaryMetadata().Strings("redirect_uris")[0]
	return []string{first, first + "/Second"}
}

func registrationSorted(metadata Object, member string) []string {
	return slices.Sorted(slices.Values(metadata.Strings(member)))
}

func registrationExpectSignIn(app *App) {
	if response := app.Authorize(); Expect(response).To(Succeed()) {
		Expect(app.Exchange(response)).To(IssueTokens())
	}
}

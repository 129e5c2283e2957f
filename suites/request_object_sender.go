package suites

import (
	"slices"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	requestObjectLifetime = 5 * time.Minute
	requestObjectAlgs     = "request_object_signing_alg_values_supported"
	requestObjectOwner    = "request-object.advertised-algorithms-work"
)

var (
	// requestObjectSigned has one algorithm of each family, cheapest key first.
	requestObjectSigned = []string{"ES256", "RS256", "PS256", "EdDSA", "HS256"}
	requestObjectAll    = append(slices.Clone(requestObjectSigned), "none")

	requestObjectOffered = Flag("request_parameter_supported")
	requestObjectNoKey   = &rpclient.Key{Alg: "none"}

	// requestObjectRead is met too by a provider that reads objects without saying so.
	requestObjectRead = AnyOf(requestObjectOffered, Probe("request objects", func(op *Session) *Lack {
		op.App().Code()
		if sent := requestObjectUnsigned(op).send(nil); sent.used() || sent.Get("error") == "invalid_request_object" {
			return nil
		}
		return NotOffered("The provider neither advertises nor reads request objects.")
	}))

	requestObjectHeeded = Works("request-object.never-ignored", "The provider ignores request objects.", func(op *Session) bool {
		return !requestObjectUnsigned(op).send(nil).ignored()
	})
)

// requestObjectWant is a client that has registered to sign with alg.
func requestObjectWant(alg string) target.Want {
	want := target.Want{
		Name:     "a client with metadata.request_object_signing_alg " + alg,
		Metadata: Object{"request_object_signing_alg": alg},
		Fits:     func(c rpclient.Client) bool { return requestObjectKey(c, alg) != nil },
	}
	if alg != "none" && alg != "HS256" {
		want.Key = func(*target.Provider) (*rpclient.Key, error) { return NamedKey(alg, "client") }
	}
	return want
}

// requestObjectKey returns what the client signs with under alg, or nil.
func requestObjectKey(client rpclient.Client, alg string) *rpclient.Key {
	switch {
	case alg == "none":
		return requestObjectNoKey
	case alg == "HS256" && client.Secret != "":
		return rpclient.SecretKey(alg, client.Secret)
	case client.Key != nil && client.Key.Alg == alg:
		return client.Key
	}
	return nil
}

// requestObjectPromised reports whether discovery gives a client reason to use alg.
// With no list that is RS256, which Discovery 3 recommends to every provider.
func requestObjectPromised(op *Session, alg string) bool {
	return op.Provider.Lists(requestObjectAlgs, alg) || alg == "RS256" && len(op.Provider.Offered(requestObjectAlgs)) == 0 && op.Has(requestObjectOffered)
}

// requestObjectWorking returns a sender whose sound object is used, or why there is none.
// The list of algorithms is optional, so without it each is tried.
func requestObjectWorking(op *Session, alg string) (requestObjectSender, *Lack) {
	senderOf := func(app *App) requestObjectSender {
		return requestObjectSender{op: op, app: app, key: requestObjectKey(app.Client, alg)}
	}
	works := func(app *App) bool {
		sent := senderOf(app).send(nil)
		return sent.Succeeded() && !sent.ignored()
	}
	promised := requestObjectPromised(op, alg)
	lack := NotOffered("The provider neither advertises nor accepts request objects with %s.", alg)
	if promised || len(op.Provider.Offered(requestObjectAlgs)) == 0 {
		want := requestObjectWant(alg)
		missing := Client(want).Test(op)
		switch {
		case missing != nil:
			lack = missing
		case Remember(op, "request objects with "+alg, func() bool { return works(op.AppFor(want)) }):
			return senderOf(op.AppFor(want)), nil
		case promised:
			return requestObjectSender{}, requestObjectBlocked(op, alg)
		}
	}
	// Many providers take any algorithm from a client that has registered none.
	anyAlg := target.Want{Name: "a client that can sign with " + alg, Static: true, Fits: func(c rpclient.Client) bool {
		return requestObjectKey(c, alg) != nil && !c.Metadata.Has("request_object_signing_alg")
	}}
	if app := op.AppThat(anyAlg, "may send request objects with "+alg, works); app != nil {
		return senderOf(app), nil
	}
	return requestObjectSender{}, lack
}

func requestObjectBlocked(op *Session, alg string) *Lack {
	if lack := requestObjectHeeded.Test(op); lack != nil {
		return lack
	}
	return BlockedBy(requestObjectOwner, "A sound request object with %s does not work.", alg)
}

// requestObjectAnyAlg needs requestObjectFirst.
func requestObjectAnyAlg(algs []string) Need {
	needs := make([]Need, len(algs))
	for i, alg := range algs {
		needs[i] = Need{Test: func(op *Session) *Lack {
			_, lack := requestObjectWorking(op, alg)
			return lack
		}}
	}
	return AllOf(requestObjectRead, AnyOf(needs...))
}

// requestObjectFirst uses the first of algs that works, and sends the control.
func requestObjectFirst(op *Session, algs []string) requestObjectSender {
	for _, alg := range algs {
		if sender, lack := requestObjectWorking(op, alg); lack == nil {
			return sender.control()
		}
	}
	op.Abort("no request object works any longer")
	return requestObjectSender{}
}

// requestObjectSender is an app with the key that signs its request objects.
type requestObjectSender struct {
	op     *Session
	app    *App
	key    *rpclient.Key
	header Object
	// route, if set, hosts the object, which is then sent by reference.
	route *rpclient.Route
}

func requestObjectUnsigned(op *Session) requestObjectSender {
	return requestObjectSender{op: op, app: op.App(), key: requestObjectNoKey}
}

// requestObjectResponse answers a request whose object has another state than the
// query, which shows which of the two the provider read.
type requestObjectResponse struct {
	*Response
	state string
}

func (r requestObjectResponse) used() bool { return r.Grants() && r.Get("state") == r.state }

func (r requestObjectResponse) ignored() bool {
	return r.Grants() && r.Params.Has("state") && r.Get("state") == r.Sent.Get("state")
}

// send puts all parameters in the object and repeats them outside, so that a provider
// may read either. The changes apply to the object, and the edits to the query.
func (s requestObjectSender) send(changes Object, outside ...Edit) requestObjectResponse {
	state := Random()
	wrap := func(r *rpclient.Request) {
		object := s.object(r, Object{"state": state}, changes)
		if s.route == nil {
			*r = r.With(Set("request", object))
			return
		}
		s.route.Serve("application/oauth-authz-req+jwt", object)
		// No fragment: the content never changes, and a provider may compare the whole address with the registered one.
		*r = r.With(Set("request_uri", s.route.URL))
	}
	return requestObjectResponse{s.app.Authorize(append([]Edit{wrap}, outside...)...), state}
}

func (s requestObjectSender) object(r *rpclient.Request, own, changes Object) string {
	*r = r.With(AlsoScope(s.op.Provider.Config.Scopes...))
	now := s.op.Now()
	claims := Object{
		"iss": s.app.ID, "aud": s.op.Issuer(), "jti": Random(),
		"iat": now.Unix(), "nbf": now.Add(-time.Minute).Unix(), "exp": now.Add(requestObjectLifetime).Unix(),
	}
	for _, param := range r.Params {
		claims[param.Name] = param.Value
	}
	return s.op.Sign(s.key, s.header, claims.With(own).With(changes))
}

func (s requestObjectSender) signingWith(key *rpclient.Key) requestObjectSender {
	s.key = key
	return s
}

// forging signs with a key that the provider has never seen, under the name of the client's own.
func (s requestObjectSender) forging(alg string) requestObjectSender {
	foreign := *rpclient.SecretKey("HS256", NewVerifier())
	if alg != foreign.Alg {
		foreign = *s.op.Key(alg, "foreign")
	}
	if s.key.Alg == alg {
		foreign.ID = s.key.ID
	}
	return s.signingWith(&foreign)
}

// registersAlg reports whether the provider is known to hold the client to its algorithm.
func (s requestObjectSender) registersAlg() bool {
	const member = "request_object_signing_alg"
	return s.app.Metadata.String(member) == s.key.Alg && !slices.Contains(s.app.Assumed, member)
}

// control is set-up: a sound object, which must be accepted.
func (s requestObjectSender) control() requestObjectSender {
	if sent := s.send(nil); !sent.Succeeded() {
		s.op.Abort("a sound request object gave %s", sent.Response)
	}
	return s
}

// expectUnused judges a forgery with no control, which can show only a defect: that the object counted.
func (s requestObjectSender) expectUnused() {
	if sent := s.send(nil); sent.used() {
		Expect(sent.Response).To(BeRefused())
	}
}

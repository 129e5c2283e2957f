package features

import (
	"fmt"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

type namedKind struct {
	words string
	kind  appKind
}

func appKinds() []namedKind {
	machine := Object{"grant_types": []string{"client_credentials"}}
	static := func(name string, metadata Object, fits func(rpclient.Client) bool) appKind {
		return kindOf(target.Want{Name: name, Static: true, Metadata: metadata, Fits: fits})
	}
	having := func(member string) func(rpclient.Client) bool {
		return func(c rpclient.Client) bool { return c.Metadata.Has(member) }
	}
	return []namedKind{
		{"the main app", kindOf(MainClient)},
		{"another app", anotherApp},
		{"a confidential app", kindOf(ConfidentialClient)},
		{"a public app", kindOf(PublicClient)},
		{"a machine app", kindOf(MachineClient)},
		{"an agent", static("a client with agent: true", machine.With(Object{"agent": true}), nil)},
		{"a device app", kindOf(DeviceClient)},
		{"a first-party app", static("a client with first_party: true", Object{"first_party": true}, nil)},
		{"an app with a private key", kindOf(target.Want{
			Name: "a client with a private_key and a redirect URI", Metadata: Object{"token_endpoint_auth_method": rpclient.PrivateKeyJWT},
		})},
		{"an app with an audience", static("a client with an audience and a redirect URI", nil, having("audience"))},
		{"an app that may not refresh", kindOf(target.Want{
			Name: "a client whose grant_types are authorization_code alone",
			Register: func(*target.Provider) (Object, error) {
				return Object{"grant_types": []string{"authorization_code"}}, nil
			},
			Fits: func(c rpclient.Client) bool {
				return len(c.Metadata.Strings("grant_types")) == 1
			},
		})},
		{"an app that may only ask for codes", kindOf(target.Want{
			Name: "a client whose response_types are code alone",
			Fits: func(c rpclient.Client) bool {
				return len(c.Metadata.Strings("response_types")) == 1 && !having("response_types_assumed")(c)
			},
		})},
		{"an app with the default signing algorithm", kindOf(target.Want{
			Name: "a client with no id_token_signed_response_alg",
			Fits: func(c rpclient.Client) bool { return !having("id_token_signed_response_alg")(c) },
		})},
		{"an app with the default lifetimes", kindOf(target.Want{
			Name: "a client with no lifetimes of its own",
			Fits: func(c rpclient.Client) bool { return !having(accessLifetime)(c) && !having(refreshLifetime)(c) },
		})},
		{"an app with its own lifetimes", static("a client with "+accessLifetime+" and "+refreshLifetime+" in seconds under metadata", nil,
			func(c rpclient.Client) bool { return having(accessLifetime)(c) && having(refreshLifetime)(c) })},
		{"an app that allows every organization", kindOf(AnyOrganizationClient)},
		{"an app that allows some organizations", kindOf(AllowlistClient)},
		{"an app that allows no organization", kindOf(NoOrganizationClient)},
	}
}

func anotherApp(op *Session) target.Want {
	main := op.App().ID
	return target.Want{Name: "a second client with a redirect URI", Fits: func(c rpclient.Client) bool { return c.ID != main }}
}

func grantedKind(grant string) appKind {
	return kindOf(target.Want{Name: "a client with " + grant + " in its grant_types", Metadata: Object{"grant_types": []string{grant}}})
}

// choosing is a step that makes an app of some kind the one that acts.
func choosing(phrase, doc string, kind func(arguments []string) appKind) step {
	return step{
		phrase: phrase, doc: doc,
		plan: func(p *plan, arguments []string) { p.choose(kind(arguments)) },
		run: func(w *world) {
			want := kind(w.line.arguments)(w.op)
			w.use(w.op.AppFor(want))
			provenByUse := slices.Contains([]string{MainClient.Name, ConfidentialClient.Name, PublicClient.Name, anotherApp(w.op).Name}, want.Name)
			if !provenByUse && w.op.Provider.IsStatic(w.app.Client) {
				w.op.RestsOn("the settings of client %q", w.app.ID)
			}
		},
	}
}

func appTopic() topic {
	kinds := appKinds()
	words := make([]string, len(kinds))
	for i, k := range kinds {
		words[i] = k.words
	}
	return topic{
		title: "Choosing the app",
		needs: map[string]Need{"registration": DynamicRegistration},
		steps: []step{
			choosing(`the app is {`+strings.Join(words, "|")+`}`,
				"Until then it is the main app. Codes and tokens stay, so a new app can try those of the last.",
				func(arguments []string) appKind { return kinds[slices.Index(words, arguments[0])].kind }),
			choosing(`the app is the client "<id>"`, "One from the target file.", clientNamed),
			choosing(`the app is one with "<setting>" set to "<value>"`, "The setting has its name in dynamic registration.", clientWith),
			choosing(`the app may use the grant "<type>"`, "", func(arguments []string) appKind { return grantedKind(arguments[0]) }),
			{
				phrase: `the app uses the response type "<type>"`,
				plan:   func(p *plan, arguments []string) { p.choose(kindOf(ClientFor(arguments[0]))) },
				run:    func(w *world, responseType string) { w.use(w.op.AppWith(responseType)) },
			},
			{
				phrase: `the app is newly registered`, doc: "No user has given it consent yet.", declare: needing(DynamicRegistration),
				plan: func(p *plan, _ []string) { p.choose(kindOf(OrdinaryClient)) },
				run:  func(w *world) { w.use(w.op.NewApp(OrdinaryClient)) },
			},
			{
				phrase: `the app authenticates by "<method>"`, declare: declareAuthMethod,
				doc: "client_secret_basic, client_secret_post, client_secret_jwt, private_key_jwt or none, whatever is registered.",
				run: authenticateBy,
			},
			{
				phrase: `the app is one that sends its secret by {client_secret_basic|client_secret_post}`,
				doc:    "A listed client with that token_endpoint_auth_method, or else a confidential app.",
				plan:   func(p *plan, arguments []string) { p.choose(sendingSecretBy(arguments[0])) },
				run: func(w *world, method string) {
					w.use(w.op.AppFor(sendingSecretBy(method)(w.op)))
					authenticateBy(w, method)
				},
			},
			{
				phrase: `the app presents a wrong secret`, plan: needsSecret,
				run: func(w *world) { w.app = w.app.WithSecret(Random() + Random()) },
			},
		},
	}
}

func clientNamed(arguments []string) appKind {
	return kindOf(target.Want{
		Name: fmt.Sprintf("the client %q", arguments[0]), Static: true, Metadata: Object{"grant_types": []string{}},
		Fits: func(c rpclient.Client) bool { return c.ID == arguments[0] },
	})
}

// sendingSecretBy allows for a provider that holds each client to one method.
func sendingSecretBy(method string) appKind {
	return func(op *Session) target.Want {
		listed := target.Want{Name: "a client that uses " + method, Static: true, Fits: func(c rpclient.Client) bool { return c.AuthMethod == method }}
		if op.Has(Client(listed)) {
			return listed
		}
		return ConfidentialClient
	}
}

func clientWith(arguments []string) appKind {
	return kindOf(target.Want{
		Name:     fmt.Sprintf("a client with %s: %s under metadata", arguments[0], arguments[1]),
		Metadata: Object{arguments[0]: literal(arguments[1])},
	})
}

func declareAuthMethod(_ *Check, arguments []string) error {
	methods := []string{rpclient.SecretBasic, rpclient.SecretPost, rpclient.SecretJWT, rpclient.PrivateKeyJWT, rpclient.NoAuth}
	if !slices.Contains(methods, arguments[0]) {
		return fmt.Errorf("%q is no way to authenticate; choose from %s", arguments[0], strings.Join(methods, ", "))
	}
	return nil
}

func authenticateBy(w *world, method string) {
	w.app = w.app.WithAuthMethod(method)
	if method == rpclient.PrivateKeyJWT && w.app.Key == nil {
		w.app.Key = w.op.Key("ES256", "unregistered")
	}
}

func needsSecret(p *plan, _ []string) {
	p.need(p.app.need(func(want target.Want) Need {
		return Need{Test: func(op *Session) *Lack {
			if app := op.AppFor(want); app.Secret == "" {
				return NotConfigured(fmt.Sprintf("Client %q has no secret.", app.ID), "Begin the scenario with: the app is a confidential app.")
			}
			return nil
		}}
	}))
}

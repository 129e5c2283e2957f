package features

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cucumber/godog"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// registeredMetadata is what the latest registration asked for.
type registeredMetadata struct{ Object }

func registrationTopic() topic {
	return topic{
		title: "Managing a registration",
		steps: []step{
			{
				phrase: `an app registers with its redirect URI and:`, doc: "Below it, more metadata as a JSON object. The new app acts from then on.",
				declare: needing(DynamicRegistration), run: registerApp,
			},
			{phrase: `the answer repeats what was registered`, run: expectRegisteredMetadata},
			{
				phrase: `the app {reads|deletes} its registration`, doc: "At the registration endpoint, followed by the client ID.",
				declare: needing(DynamicRegistration),
				run: func(w *world, verb string) {
					w.manageRegistration(verb, Bearer(w.app.Metadata.String("registration_access_token")))
				},
			},
			{
				phrase:  `a stranger {reads|deletes} the app's registration with {no token|an unknown token}`,
				declare: needing(DynamicRegistration),
				run: func(w *world, verb, token string) {
					if token == "no token" {
						w.manageRegistration(verb)
						return
					}
					w.manageRegistration(verb, Bearer(Random()))
				},
			},
		},
	}
}

func registerApp(w *world, more *godog.DocString) {
	written, err := rpclient.ParseObject([]byte(w.fill(more.Content)))
	if err != nil {
		w.op.Abort("the text below the step is %v; write the metadata as one JSON object", err)
	}
	metadata := w.op.Provider.OrdinaryMetadata().With(written)
	stateOf[registeredMetadata](w).Object = metadata
	reply := w.op.Send(w.op.Provider.RegistrationRequest(metadata))
	w.answered(reply, control{"registration", func() { w.op.NewApp(OrdinaryClient) }})
	if reply.JSON.String("client_id") == "" {
		return
	}
	w.use(w.op.AppOf(target.RegisteredClient(metadata, reply.JSON)))
	// Left until the run ends, the client would be sent a token at every logout.
	removal := w.registrationRequest(http.MethodDelete).With(Bearer(reply.JSON.String("registration_access_token")))
	w.op.CleanUp(func() { w.op.Send(removal) })
}

func expectRegisteredMetadata(w *world) {
	metadata := stateOf[registeredMetadata](w).Object
	if metadata == nil {
		w.tooEarly("a registration", "an app registers with its redirect URI and:")
	}
	answer := w.part("answer")
	for _, name := range slices.Sorted(maps.Keys(metadata)) {
		condition := Exactly(metadata[name])
		if sent := metadata.Strings(name); len(sent) > 1 {
			condition = Where(Show(sent)+" in any order", func([]any) bool {
				return within(sent, answer.members.Strings(name)) && within(answer.members.Strings(name), sent)
			})
		}
		answer.expect(name, condition)
	}
}

// registrationRequest refuses a client from the target file, which no scenario may delete.
func (w *world) registrationRequest(method string) rpclient.Request {
	if w.op.Provider.IsStatic(w.app.Client) {
		w.tooEarly("a registration", "the app is newly registered")
	}
	return rpclient.Request{Method: method, URL: strings.TrimSuffix(w.op.Endpoint("registration_endpoint"), "/") + "/" + url.PathEscape(w.app.ID)}
}

func (w *world) manageRegistration(verb string, edits ...Edit) {
	method := http.MethodGet
	if verb == "deletes" {
		method = http.MethodDelete
	}
	reading := w.registrationRequest(http.MethodGet).With(Bearer(w.app.Metadata.String("registration_access_token")))
	w.answered(w.op.Send(w.registrationRequest(method), edits...), control{"reading by " + w.app.ID, func() { w.op.Send(reading).Object() }})
}

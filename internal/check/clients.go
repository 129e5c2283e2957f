package check

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"regexp"
	"slices"

	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// heldClients are the registered clients that a check has to itself.
type heldClients struct {
	byWant map[string]rpclient.Client
	all    []*registration
	// noted is how much of the transcript has been searched for registrations.
	noted int
}

// client returns a client for want, the same one throughout the check. A registered
// one goes to a later check afterwards. The error is a *Lack if there can be none.
func (op *Session) client(want target.Want) (rpclient.Client, error) {
	if client, held := op.clients.byWant[want.Name]; held {
		return client, nil
	}
	refusalKey := op.factKey("no client: " + want.Name)
	if lack, known := op.env.facts.known.Load(refusalKey); known {
		return rpclient.Client{}, lack.(*Lack)
	}
	client, err := op.idleOrNewClient(want)
	if lack := new(Lack); errors.As(err, &lack) && op.unanswered.Load() == nil {
		op.env.facts.known.Store(refusalKey, lack)
	}
	if err != nil {
		return client, err
	}
	if op.clients.byWant == nil {
		op.clients.byWant = map[string]rpclient.Client{}
	}
	op.clients.byWant[want.Name] = client
	return client, nil
}

func (op *Session) idleOrNewClient(want target.Want) (rpclient.Client, error) {
	if idle := op.env.clients.take(want.Name, op.shared); idle != nil {
		op.clients.all = append(op.clients.all, idle)
		return idle.client, nil
	}
	client, err := op.newClient(want)
	if made := op.registration(client.ID); err == nil && made != nil {
		made.want, made.client = want.Name, client
	}
	return client, err
}

// newClient is client without the reuse: what it registers is deleted when the check ends.
func (op *Session) newClient(want target.Want) (rpclient.Client, error) {
	if listed, err := op.Provider.Listed(want); err == nil && len(listed) == 0 && !want.Static && op.Provider.Registers() {
		defer op.makeRoomForClient()()
	}
	return op.Provider.NewClient(op.ctx, want)
}

func (op *Session) registration(clientID string) *registration {
	if at := slices.IndexFunc(op.clients.all, func(r *registration) bool { return r.id == clientID }); at >= 0 {
		return op.clients.all[at]
	}
	return nil
}

// retire keeps a client from later checks.
func (op *Session) retire(clientID string) {
	if held := op.registration(clientID); held != nil {
		held.want = ""
	}
}

// makeRoomForClient deletes an idle client if many are alive. Call done after registering.
func (op *Session) makeRoomForClient() (done func()) {
	op.env.makeRoom(op.aside(), op.deadline)
	return func() {
		op.noteRegistrations()
		op.env.clients.count(-1)
	}
}

// noteRegistrations reads from the transcript which clients the check has registered,
// changed or deleted, however it sent its requests.
func (op *Session) noteRegistrations() {
	exchanges := op.transcript.Exchanges()
	for _, exchange := range exchanges[op.clients.noted:] {
		if exchange.Kind != rpclient.Direct || exchange.Status/100 != 2 || op.Provider == nil {
			continue
		}
		if exchange.Method == http.MethodPost && exchange.URL == op.Provider.Endpoint("registration_endpoint") {
			op.noteRegistration(exchange)
		} else if at := slices.IndexFunc(op.clients.all, func(r *registration) bool { return r.uri == exchange.URL }); at >= 0 {
			op.noteChange(at, exchange)
		}
	}
	op.clients.noted = len(exchanges)
}

func (op *Session) noteRegistration(exchange *rpclient.Exchange) {
	answer, _ := rpclient.ParseObject(exchange.Body)
	if id := answer.String("client_id"); id != "" {
		op.clients.all = append(op.clients.all, &registration{
			id: id, uri: answer.String("registration_client_uri"), token: answer.String("registration_access_token"),
		})
		op.env.clients.count(+1)
	}
}

func (op *Session) noteChange(at int, exchange *rpclient.Exchange) {
	changed := op.clients.all[at]
	answer, _ := rpclient.ParseObject(exchange.Body)
	if token := answer.String("registration_access_token"); token != "" && token != changed.token {
		changed.token, changed.want = token, ""
	}
	if exchange.Method != http.MethodGet {
		changed.want = ""
	}
	if exchange.Method == http.MethodDelete {
		op.clients.all = slices.Delete(op.clients.all, at, at+1)
		op.env.clients.count(-1)
	}
}

// returnClients hands on the clients that later checks can use, and deletes the others.
// After Ctrl-C that is left to Close.
func (op *Session) returnClients(run context.Context) {
	for _, held := range op.clients.all {
		if held.want == "" && run.Err() == nil {
			op.env.deleteClient(op.aside(), held)
		} else {
			op.env.clients.put(held, op.shared)
		}
	}
}

var aboutRates = regexp.MustCompile(`(?i)rate|request|minute|second|hour|retry|later|slow`)

// namesClientLimit reports a 429 which says that no more clients fit, however long opvet waits.
func (op *Session) namesClientLimit(endpoint string, body []byte) bool {
	reply := &rpclient.Reply{Exchange: &rpclient.Exchange{Status: http.StatusTooManyRequests, Body: body}}
	reply.JSON, _ = rpclient.ParseObject(body)
	words := cmp.Or(reply.JSON.String("error_description"), clientreg.Words(reply))
	return op.Provider != nil && endpoint == op.Provider.Endpoint("registration_endpoint") &&
		clientreg.CauseOf(reply) == clientreg.Limit && !aboutRates.MatchString(words)
}

package check

import (
	"slices"

	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	// OrdinaryClient is registered with target.Provider.OrdinaryMetadata and nothing else.
	OrdinaryClient = target.Want{Name: "an ordinary web client", Dynamic: true}

	// RegistrationEndpoint needs an endpoint that opvet may use, whether it works or not.
	RegistrationEndpoint = Need{Test: func(op *Session) *Lack {
		if op.Provider.Registers() {
			return nil
		}
		return op.Provider.NoRegistration()
	}}
)

// ExpectClient is AppFor for the check that is want.Owner, which must not need
// Client(want). It records a refused registration as a mismatch, and then returns nil.
// Any other lack skips the case or the check.
func (op *Session) ExpectClient(want target.Want) *App {
	client, err := op.newClient(want)
	lack := op.lack(err)
	if lack != nil && lack.BlockedBy != op.check.ID {
		op.Skip(lack)
	}
	if lack == nil {
		return op.appFor(want, client)
	}
	for _, exchange := range slices.Backward(op.transcript.Exchanges()) {
		if exchange.URL != op.Provider.Endpoint("registration_endpoint") {
			continue
		}
		reply := &Reply{Reply: &rpclient.Reply{Exchange: exchange}, op: op}
		if reply.JSON, _ = rpclient.ParseObject(exchange.Body); !clientreg.Accepted(reply.Reply) {
			judgeIn(reply, ofKind(Withheld, Unless(false, "the registration of "+want.Name, "a client_id", reply.String())))
			return nil
		}
	}
	op.Abort("%s", lack.Reason)
	return nil
}

package check

import "github.com/opvet/opvet/rpclient"

// Credentials are what the current user signs in with, for a Visit.
func (op *Session) Credentials() *rpclient.User {
	credentials, err := op.Provider.Credentials(op.User())
	op.Require(err)
	credentials.ClockAhead = op.clockAhead()
	return credentials
}

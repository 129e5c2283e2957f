package check

import "github.com/opvet/opvet/rpclient"

// Credentials are what the current user signs in with, for a Visit.
func (op *Session) Credentials() *rpclient.User { return op.Provider.Credentials(op.User()) }

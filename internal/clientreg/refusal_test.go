package clientreg_test

import (
	"net/http"
	"testing"

	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
)

func TestCauseOf(t *testing.T) {
	for _, row := range []struct {
		status int
		body   string
		want   clientreg.Cause
	}{
		{400, `{"error":"invalid_client_metadata"}`, clientreg.Unexplained},
		{400, `{"error":"invalid_client_metadata","error_description":"policy_uri must be a web uri"}`, clientreg.Unexplained},
		{400, `{"error":"invalid_client_metadata","error_description":"client_name exceeds 4 characters"}`, clientreg.Unexplained},
		{400, `no`, clientreg.Unexplained},
		{405, `Method Not Allowed`, clientreg.Unexplained},
		{500, `{"error":"server_error","error_description":"database host not found"}`, clientreg.Unexplained},
		{200, `<h1>Welcome</h1>`, clientreg.Unexplained},
		{401, ``, clientreg.Credentials},
		{400, `{"error":"invalid_token","error_description":"no access token provided"}`, clientreg.Credentials},
		{400, `An initial access token is required.`, clientreg.Credentials},
		{401, `{"error":"invalid_token","error_description":"No remaining count on initial access token"}`, clientreg.Limit},
		{403, `{"error":"insufficient_scope","error_description":"It's allowed to have max 200 clients per realm"}`, clientreg.Limit},
		{403, `{"errorCode":"too_many_entities","message":"You reached the limit of entities of this type"}`, clientreg.Limit},
		{400, `{"error":"invalid_request","error_description":"client limit reached"}`, clientreg.Limit},
		{400, `{"error":"invalid_redirect_uri","error_description":"the host is not on the allowlist"}`, clientreg.Host},
		{403, `<h1>Forbidden</h1>`, clientreg.Policy},
		{400, `{"error":"unapproved_software_statement"}`, clientreg.Policy},
		{400, `{"error":"Bad Request","message":"dynamic client registration is disabled"}`, clientreg.Policy},
	} {
		reply := &rpclient.Reply{Exchange: &rpclient.Exchange{Status: row.status, Header: http.Header{}, Body: []byte(row.body)}}
		reply.JSON, _ = rpclient.ParseObject(reply.Body)
		if got := clientreg.CauseOf(reply); got != row.want {
			t.Errorf("%d %s: got cause %d, want %d", row.status, row.body, got, row.want)
		}
	}
}

package check

import (
	"testing"

	"github.com/opvet/opvet/rpclient"
)

func TestWhichLogoutTokensAreAboutAnotherSession(t *testing.T) {
	withSID, withoutSID := []Object{{"sub": "ann", "sid": "one"}}, []Object{{"sub": "ann"}}
	for _, row := range []struct {
		claims   Object
		idTokens []Object
		want     bool
	}{
		{Object{"sub": "ann", "sid": "one"}, withSID, false},
		{Object{"sub": "ann", "sid": "two"}, withSID, true},
		{Object{"sub": "misnamed", "sid": "one"}, withSID, false},
		{Object{"sub": "ann"}, withSID, false},
		{Object{"sub": "bob"}, withSID, true},
		{Object{"sub": "bob", "sid": "two"}, withoutSID, true},
		{Object{"sid": "two"}, withoutSID, false},
		{Object{}, withSID, false},
	} {
		token, err := (&rpclient.Key{Alg: "none"}).Sign(nil, row.claims)
		if err != nil {
			t.Fatal(err)
		}
		if got := namesOtherSession(&rpclient.Exchange{RequestBody: []byte("logout_token=" + token)}, row.idTokens); got != row.want {
			t.Errorf("%v after %v: got %v", row.claims, row.idTokens, got)
		}
	}
}

package fault

import (
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// overlap is how close two requests must come to share their user.
const overlap = time.Second

// sharedSubject imitates a field that all requests write their user into.
func sharedSubject() func(*Context, oauth.Object) {
	type written struct {
		issuer, subject string
		at              time.Time
	}
	var field atomic.Pointer[written]
	return func(c *Context, claims oauth.Object) {
		if !claims.Has("sub") {
			return
		}
		earlier := field.Swap(&written{c.Issuer, claims.Text("sub"), time.Now()})
		if earlier != nil && earlier.issuer == c.Issuer && time.Since(earlier.at) < overlap {
			claims["sub"] = earlier.subject
		}
	}
}

func concurrencyFaults() []Fault {
	share := sharedSubject()
	return []Fault{{
		Name: "userinfo-user-shared", Summary: "UserInfo gives the sub of the request before, if that came within a second.",
		At: At(UserInfo), Response: func(c *Context, r *Response) { share(c, r.JSON) },
	}}
}

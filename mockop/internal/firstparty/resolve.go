package firstparty

import (
	"strconv"
	"strings"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// Resolve tells a reverse proxy, in headers alone, whose cookie or else whose bearer token a request carries.
func Resolve(c *core.Call) *oauth.Error {
	var login store.Login
	switch bearer := c.BearerToken(); {
	case c.HasSessionCookie():
		if session := c.Session(); session != nil {
			login = session.Login
		}
	case bearer != "":
		if record, ok := tokens.FindAccess(c, bearer); ok && record.Active(c.Now) {
			login = record.Grant.Login
		}
	default:
		return nil
	}
	c.UseUser(login.Username)
	header := c.Response.Header
	header.Set("X-Authgear-Session-Valid", strconv.FormatBool(c.HasUser()))
	if c.HasUser() {
		header.Set("X-Authgear-User-Id", c.User.Subject)
		header.Set("X-Authgear-User-Anonymous", strconv.FormatBool(c.User.Anonymous))
		header.Set("X-Authgear-User-Verified", strconv.FormatBool(c.User.Verified()))
		header.Set("X-Authgear-Session-Amr", strings.Join(login.Methods, " "))
	}
	return nil
}

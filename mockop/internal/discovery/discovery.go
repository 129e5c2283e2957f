// Package discovery publishes the provider's metadata and keys, all derived from its settings.
// It imports core and the packages below it.
package discovery

import (
	"fmt"
	"net/http"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const issuerRelation = "http://openid.net/specs/connect/1.0/issuer"

// Metadata serves the document of OIDC Discovery 3 and of RFC 8414 2, which are the same here.
func Metadata(c *core.Call) *oauth.Error {
	c.JSON(http.StatusOK, Document(c.Provider, c.Settings))
	return nil
}

// Keys serves the JWKS.
func Keys(c *core.Call) *oauth.Error {
	signing := &c.Settings.Signing
	c.JSON(http.StatusOK, oauth.Object{"keys": c.Keys.Published(signing.Offered(), signing.PublishRetired)})
	if age := c.Settings.Discovery.JWKSMaxAge; age > 0 {
		c.Response.Header.Set("Cache-Control", fmt.Sprintf("public, max-age=%d", age.Seconds()))
		c.Response.Header.Del("Pragma")
	}
	return nil
}

// WebFinger names this issuer for any resource (OIDC Discovery 2).
func WebFinger(c *core.Call) *oauth.Error {
	if refusal := c.Require("resource"); refusal != nil {
		return refusal
	}
	links := []oauth.Object{}
	if asked := oauth.List(c.Params["rel"]); len(asked) == 0 || asked.Has(issuerRelation) {
		links = append(links, oauth.Object{"rel": issuerRelation, "href": c.Issuer})
	}
	c.JSON(http.StatusOK, oauth.Object{"subject": c.Param("resource"), "links": links})
	c.Response.Header.Set("Content-Type", "application/jrd+json")
	return nil
}

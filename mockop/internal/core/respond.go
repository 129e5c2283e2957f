package core

import (
	"fmt"
	"net/http"

	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
)

// JSON answers with an object.
func (c *Call) JSON(status int, body oauth.Object) {
	c.Response.Status, c.Response.JSON = status, body
	c.Response.Header.Set("Content-Type", "application/json")
}

// Show answers with a page.
func (c *Call) Show(status int, page pages.Page) {
	body, err := pages.Render(page)
	c.Fail(err)
	c.Response.Replace(status, "text/html; charset=utf-8", "")
	c.Response.Body = body
	if visitor := c.visitor(); visitor != nil {
		visitor.Shown = page
	}
	header := c.Response.Header
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer") // RFC 9700 4.2.4
	if !pages.MayBeFramed(page) {                // RFC 9700 4.16
		header.Set("X-Frame-Options", "DENY")
		header.Set("Content-Security-Policy", "frame-ancestors 'none'")
	}
}

// Redirect sends the browser on, with 303 after a POST so that it does not post the form again (RFC 9700 4.12).
func (c *Call) Redirect(address string) {
	c.Response.Status = http.StatusFound
	if c.HTTP.Method == http.MethodPost {
		c.Response.Status = http.StatusSeeOther
	}
	c.Response.Header.Set("Location", address)
}

func (c *Call) refuse(refusal *oauth.Error) {
	c.Refusal = refusal
	if c.route.Page {
		c.Show(refusal.Status, pages.Error{
			Code: refusal.Code, Description: clip(refusal.Description), Rule: refusal.Rule, Spec: refusal.Spec,
			Sent: clip(refusal.Sent), Expected: clip(refusal.Expected),
		})
		return
	}
	if refusal.Challenge != "" {
		challenge := fmt.Sprintf("%s realm=%q", refusal.Challenge, c.Settings.ClientAuth.Realm)
		if refusal.Challenge == "Bearer" && refusal.Code != "" { // RFC 6750 3
			challenge += fmt.Sprintf(`, error="%s", error_description="%s"`, refusal.Code, refusal.WireDescription())
		}
		c.Response.Header.Set("WWW-Authenticate", challenge)
	}
	c.Response.Status = refusal.Status
	if refusal.Code != "" {
		c.JSON(refusal.Status, oauth.Object{"error": refusal.Code, "error_description": refusal.WireDescription()})
	}
}

package core

import (
	"context"

	"github.com/opvet/opvet/mockop/internal/pages"
)

// Visitor is a stand-in for a person, inside this process. It travels in a request's context, out of the network's reach.
type Visitor struct {
	// User is signed in without any page, as by auto-login.
	User string
	// Shown receives the page that answers the request, if there is one.
	Shown pages.Page
}

type visitorKey struct{}

// WithVisitor returns the context for one request of a visitor.
func WithVisitor(ctx context.Context, visitor *Visitor) context.Context {
	return context.WithValue(ctx, visitorKey{}, visitor)
}

func (c *Call) visitor() *Visitor {
	visitor, _ := c.HTTP.Context().Value(visitorKey{}).(*Visitor)
	return visitor
}

// AutoLogin returns the user whom this request signs in without any page, or "".
func (c *Call) AutoLogin() string {
	if visitor := c.visitor(); visitor != nil {
		return visitor.User
	}
	return c.Provider.AutoLogin()
}

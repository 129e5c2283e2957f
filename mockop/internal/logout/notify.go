package logout

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

const (
	maxParallelNotifications = 16
	// notificationTime bounds how long clients that do not answer can hold a logout up.
	notificationTime = 5 * time.Second
)

// notify sends the logout tokens and returns the front-channel addresses.
// While it prepares a client's notification, that client is the call's, which is what faults see.
func notify(c *core.Call, session *store.Session) (frames []string) {
	initiator := c.Client
	var posts []fault.Notification
	for _, client := range audience(c, session) {
		c.Client = client
		if c.Settings.Logout.BackChannel && client.BackChannelLogoutURI != "" {
			post := fault.Notification{
				Method: http.MethodPost, URI: client.BackChannelLogoutURI, ContentType: "application/x-www-form-urlencoded",
				Params: url.Values{"logout_token": {tokens.Logout(c, session.Login.SessionID)}},
			}
			fault.Through(&c.Faults, &post, func(f *fault.Fault) fault.Edit[fault.Notification] { return f.BackChannel })
			if !post.Drop {
				posts = append(posts, post)
			}
			if post.Twice {
				posts = append(posts, post)
			}
		}
		if c.Settings.Logout.FrontChannel && client.FrontChannelLogoutURI != "" {
			frame := fault.Notification{URI: client.FrontChannelLogoutURI, Params: url.Values{"iss": {c.Issuer}, "sid": {session.Login.SessionID}}}
			fault.Through(&c.Faults, &frame, func(f *fault.Fault) fault.Edit[fault.Notification] { return f.FrontChannel })
			if !frame.Drop {
				frames = append(frames, oauth.AddQuery(frame.URI, frame.Params))
			}
		}
	}
	c.Client = initiator
	deliver(c, posts)
	return frames
}

func audience(c *core.Call, session *store.Session) []*directory.Client {
	if c.Settings.Logout.Sweeping {
		return c.Directory.Clients()
	}
	var clients []*directory.Client
	for _, id := range session.Clients {
		if client := c.Directory.Client(id); client != nil {
			clients = append(clients, client)
		}
	}
	return clients
}

// deliver waits for the answers, so that the clients know of a logout before the browser returns to them.
func deliver(c *core.Call, posts []fault.Notification) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(c.HTTP.Context()), notificationTime)
	defer cancel()
	failures := make([]error, len(posts))
	var group errgroup.Group
	group.SetLimit(maxParallelNotifications)
	for i, post := range posts {
		group.Go(func() error {
			_, failures[i] = c.Provider.Outbound.Send(ctx, post.Method, post.URI, post.ContentType, cmp.Or(post.Body, post.Params.Encode()))
			return nil
		})
	}
	_ = group.Wait() // failures are kept apart, since none may stop the rest
	for _, err := range failures {
		if err != nil {
			c.Note("a logout token was not delivered: %v", err)
		}
	}
}

package check

import (
	"context"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	// Many providers send logout tokens from a queue.
	notificationPatience = 10 * time.Second
	// shortPatience is for a provider that has already let the long wait pass.
	shortPatience = time.Second
)

// BackChannelLogout needs Session.NotifiedApp, and a logout to set it off.
var BackChannelLogout = AllOf(Flag("backchannel_logout_supported"), Logout, Listener, Need{Test: func(op *Session) *Lack {
	return Client(op.notifiedClient()).Test(op)
}})

// SecondNotifiedClient needs Session.NotifiedApp with one app to differ from.
// It goes after BackChannelLogout.
var SecondNotifiedClient = Need{Test: func(op *Session) *Lack {
	return Client(op.notifiedClient(op.AppFor(op.notifiedClient()).ID)).Test(op)
}}

// NotifiedApp is an app that listens at its back-channel logout URI.
type NotifiedApp struct {
	*App
	Route *rpclient.Route
}

// NotifiedApp returns an app, other than those given, that wants logout tokens.
// Where clients are registered it is a new one, which no earlier logout concerns.
func (op *Session) NotifiedApp(others ...*NotifiedApp) *NotifiedApp {
	var ids []string
	for _, other := range others {
		ids = append(ids, other.ID)
	}
	client, err := op.newClient(op.notifiedClient(ids...))
	op.Require(err)
	return op.notifiedApp(client)
}

// NotifiedAppWith registers a NotifiedApp with further metadata. It returns nil
// if the provider does not register such a client.
func (op *Session) NotifiedAppWith(metadata Object) *NotifiedApp {
	want := op.notifiedClient()
	want.Dynamic, want.Metadata = true, metadata
	client, err := op.newClient(want)
	if op.lack(err) != nil {
		return nil
	}
	return op.notifiedApp(client)
}

func (op *Session) notifiedApp(client rpclient.Client) *NotifiedApp {
	return &NotifiedApp{App: op.AppOf(client), Route: op.RouteAt(client.Metadata.String("backchannel_logout_uri"))}
}

func (op *Session) notifiedClient(except ...string) target.Want {
	listener, err := op.Provider.Listener()
	op.Require(err)
	name := "a client"
	if len(except) > 0 {
		name = "a second client"
	}
	return target.Want{
		Name: name + " whose metadata has a backchannel_logout_uri under the listener's address",
		Fits: func(c rpclient.Client) bool {
			return !slices.Contains(except, c.ID) && strings.HasPrefix(c.Metadata.String("backchannel_logout_uri"), listener.URL()+"/")
		},
		Register: func(p *target.Provider) (Object, error) {
			return Object{
				"backchannel_logout_uri":              listener.URL() + "/" + Random() + "/logout?tenant=blue",
				"backchannel_logout_session_required": p.Metadata.Bool("backchannel_logout_session_supported"),
			}, nil
		},
	}
}

// Notifications returns the requests that the app has received, once there are
// count or the provider has had its time.
func (n *NotifiedApp) Notifications(count int) []*rpclient.Exchange {
	wait := notificationPatience
	missed := Remember(n.op, "a notification never came", func() *atomic.Bool { return new(atomic.Bool) })
	if missed.Load() {
		wait = shortPatience
	}
	ctx, cancel := context.WithTimeout(n.op.ctx, wait)
	defer cancel()
	received := n.Route.Await(ctx, count)
	n.op.Require(context.Cause(n.op.ctx))
	if len(received) == 0 {
		missed.Store(true)
	}
	return received
}

// Notification is set-up: the first request that the app has received.
func (n *NotifiedApp) Notification() *rpclient.Exchange {
	received := n.Notifications(1)
	if len(received) == 0 {
		n.op.Abort("no back-channel logout request came")
	}
	return received[0]
}

// LogoutToken is set-up: the token in a notification, however it was wrapped.
func (op *Session) LogoutToken(notification *rpclient.Exchange) *Token {
	body := string(notification.RequestBody)
	_, query, _ := strings.Cut(notification.URL, "?")
	form, _ := url.ParseQuery(body + "&" + query)
	raw := form.Get("logout_token")
	if object, err := rpclient.ParseObject(notification.RequestBody); err == nil {
		raw = object.String("logout_token")
	}
	if raw == "" {
		raw = strings.TrimSpace(body)
	}
	return op.TokenIn(notification, "logout token", raw)
}

// ThatIn judges a value worked out from a request that the provider made, which
// becomes the deciding exchange.
func (op *Session) ThatIn(request *rpclient.Exchange, subject string, value any, condition Condition) bool {
	return op.judge([]*rpclient.Exchange{request}, condition.Compare(subject, value))
}

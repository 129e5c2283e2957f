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
	// shortPatience is for a second copy, and for a provider whose tokens never name the session.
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

	since int // where the app's sign-ins start in the transcript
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
	app := &NotifiedApp{App: op.AppOf(client)}
	app.StartOver()
	return app
}

// StartOver forgets the app's sessions and the requests that it has received.
func (n *NotifiedApp) StartOver() {
	n.Route, n.since = n.op.RouteAt(n.Metadata.String("backchannel_logout_uri")), len(n.op.transcript.Exchanges())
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

// Notifications returns the requests about the app's own sessions, once there are count
// or the provider has had its time. If none is about them, it returns all that came,
// since a provider may misname the session.
func (n *NotifiedApp) Notifications(count int) []*rpclient.Exchange {
	wait := notificationPatience
	misnamed := Remember(n.op, "logout tokens misname the session", func() *atomic.Bool { return new(atomic.Bool) })
	if misnamed.Load() {
		wait = shortPatience
	}
	if own := n.awaitOwn(count, wait); len(own) > 0 {
		misnamed.Store(false)
		return own
	}
	received := n.Route.Await(n.op.ctx, 0)
	if len(received) > 0 {
		misnamed.Store(true)
	}
	return received
}

// NotificationsWithCopies is Notifications, with a moment for a second request to follow the first.
func (n *NotifiedApp) NotificationsWithCopies() []*rpclient.Exchange {
	if len(n.Notifications(1)) == 1 {
		n.awaitOwn(2, shortPatience)
	}
	return n.Notifications(1)
}

func (n *NotifiedApp) awaitOwn(count int, wait time.Duration) (own []*rpclient.Exchange) {
	ctx, cancel := context.WithTimeout(n.op.ctx, wait)
	defer cancel()
	idTokens := n.idTokenClaims()
	for seen := 0; len(own) < count && ctx.Err() == nil; {
		received := n.Route.Await(ctx, seen+1)
		seen = len(received)
		own = slices.DeleteFunc(received, func(request *rpclient.Exchange) bool { return namesOtherSession(request, idTokens) })
	}
	n.op.Require(context.Cause(n.op.ctx))
	return own
}

// idTokenClaims are those of each ID token that the check has been issued since the app began to listen.
func (n *NotifiedApp) idTokenClaims() (claims []Object) {
	for _, exchange := range n.op.transcript.Exchanges()[n.since:] {
		if exchange.Kind != rpclient.Direct {
			continue
		}
		body, _ := rpclient.ParseObject(exchange.Body)
		if token, err := rpclient.ParseJWT(body.String("id_token")); err == nil {
			claims = append(claims, token.Claims)
		}
	}
	return claims
}

// namesOtherSession goes by sid where both tokens have one, and otherwise by sub.
func namesOtherSession(notification *rpclient.Exchange, idTokens []Object) bool {
	token, err := rpclient.ParseJWT(rawLogoutToken(notification))
	return err == nil && len(idTokens) > 0 && !slices.ContainsFunc(idTokens, func(idToken Object) bool {
		for _, name := range []string{"sid", "sub"} {
			if named, issued := token.Claims.String(name), idToken.String(name); named != "" && issued != "" {
				return named == issued
			}
		}
		return true
	})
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
	return op.TokenIn(notification, "logout token", rawLogoutToken(notification))
}

func rawLogoutToken(notification *rpclient.Exchange) string {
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
	return raw
}

// ThatIn judges a value worked out from a request that the provider made, which
// becomes the deciding exchange.
func (op *Session) ThatIn(request *rpclient.Exchange, subject string, value any, condition Condition) bool {
	return op.judge([]*rpclient.Exchange{request}, condition.Compare(subject, value))
}

package fault

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const logoutEvent = "http://schemas.openid.net/event/backchannel-logout"

func logoutChannelFaults() []Fault {
	return slices.Concat(notificationFaults(), logoutTokenFaults())
}

func notificationFaults() []Fault {
	drop := func(_ *Context, n *Notification) { n.Drop = true }
	dropQuery := func(_ *Context, n *Notification) { n.URI, _, _ = strings.Cut(n.URI, "?") }
	dropOthers := func(c *Context, n *Notification) { n.Drop = !c.Assertion.Claims.Texts("aud").Has(c.Client.ID) }
	dropInitiator := func(c *Context, n *Notification) { n.Drop = c.Assertion.Claims.Texts("aud").Has(c.Client.ID) }
	return []Fault{
		{Name: "backchannel-not-sent", Summary: "Back-channel logout is advertised, and nothing is sent.", BackChannel: drop},
		{Name: "backchannel-initiator-only", Summary: "Only the client that asked for the logout gets a logout token.", BackChannel: dropOthers},
		{Name: "backchannel-spares-initiator", Summary: "The client that asked for the logout gets no logout token.", BackChannel: dropInitiator},
		{Name: "backchannel-drops-query", Summary: "Logout tokens go to the registered address without its query.", BackChannel: dropQuery},
		{
			Name: "backchannel-uses-put", Summary: "Logout tokens are sent with PUT, not POST.",
			BackChannel: func(_ *Context, n *Notification) { n.Method = http.MethodPut },
		},
		{
			Name: "backchannel-sends-json", Summary: "Logout tokens are sent in a JSON body.",
			BackChannel: func(_ *Context, n *Notification) {
				body, _ := json.Marshal(map[string]string{"logout_token": n.Params.Get("logout_token")}) // strings always encode
				n.ContentType, n.Body = "application/json", string(body)
			},
		},
		{
			Name: "backchannel-sent-twice", Summary: "Each logout token is sent twice.",
			BackChannel: func(_ *Context, n *Notification) { n.Twice = true },
		},
		{Name: "frontchannel-not-loaded", Summary: "Front-channel logout is advertised, and no frame is shown.", FrontChannel: drop},
		{Name: "frontchannel-initiator-only", Summary: "Only the client that asked for the logout gets a frame.", FrontChannel: dropOthers},
		{Name: "frontchannel-drops-query", Summary: "A logout frame loses the registered address's query.", FrontChannel: dropQuery},
		{
			Name: "frontchannel-sid-without-iss", Summary: "A logout frame has sid but no iss.",
			FrontChannel: func(_ *Context, n *Notification) { n.Params.Del("iss") },
		},
		{
			Name: "frontchannel-other-sid", Summary: "A logout frame has another sid than the ID token.",
			FrontChannel: func(_ *Context, n *Notification) { n.Params.Set("sid", oauth.Random()) },
		},
		{
			Name: "logout-session-support-unlisted", Summary: "Discovery does not say whether logout notifications can name a session.",
			At: At(Discovery, OAuthMetadata), Response: func(_ *Context, r *Response) {
				delete(r.JSON, "backchannel_logout_session_supported")
				delete(r.JSON, "frontchannel_logout_session_supported")
			},
		},
		{
			Name: "logout-sid-missing-from-id-token", Summary: "Logout by session is advertised, and ID tokens have no sid.",
			IDToken: func(_ *Context, t *JWT) { delete(t.Claims, "sid") },
		},
	}
}

func logoutTokenFaults() []Fault {
	token := func(name, summary string, edit func(*JWT)) Fault {
		return Fault{Name: name, Summary: summary, LogoutToken: func(_ *Context, t *JWT) { edit(t) }}
	}
	claim := func(name, summary, claim string, value any) Fault {
		return token(name, summary, func(t *JWT) { t.Claims[claim] = value })
	}
	without := func(name, summary string, claims ...string) Fault {
		return token(name, summary, func(t *JWT) {
			for _, claim := range claims {
				delete(t.Claims, claim)
			}
		})
	}
	signWith := func(c *Context, t *JWT, alg string) {
		if t.Alg != alg {
			t.Alg, t.Key = alg, c.Keys.Current(alg)
			t.Header["alg"], t.Header["kid"] = alg, t.Key.PublicJWK().Text("kid")
		}
	}
	return []Fault{
		token("logout-token-unsigned", "Logout tokens have the algorithm none.", (*JWT).Unsign),
		token("logout-token-bad-signature", "Logout tokens have a wrong signature.", (*JWT).BreakSignature),
		{
			Name: "logout-token-wrong-alg", Summary: "Logout tokens are signed with another algorithm than the client's ID tokens.",
			LogoutToken: func(c *Context, t *JWT) {
				other := "ES256"
				if t.Alg == other {
					other = "RS256"
				}
				signWith(c, t, other)
			},
		},
		{
			Name: "logout-token-default-alg", Summary: "Logout tokens have the default algorithm, whichever the client chose for its ID tokens.",
			LogoutToken: func(c *Context, t *JWT) { signWith(c, t, c.Settings.Signing.DefaultAlg) },
		},
		{
			Name: "logout-token-public-sub", Summary: "Logout tokens give a pairwise client the public sub.",
			LogoutToken: func(c *Context, t *JWT) { t.Claims["sub"] = c.User.Subject },
		},
		token("logout-token-foreign-key", "Logout tokens are signed with a key that is not published.", func(t *JWT) {
			if jose.IsAsymmetric(t.Alg) {
				t.Key = jose.Foreign(t.Alg)
			}
		}),
		token("logout-token-untyped", "Logout tokens have the type JWT.", func(t *JWT) { t.Header["typ"] = "JWT" }),
		claim("logout-token-wrong-iss", "Logout tokens name another issuer.", "iss", "https://other-issuer.invalid"),
		claim("logout-token-wrong-aud", "Logout tokens are addressed to another client.", "aud", "another-client"),
		claim("logout-token-fixed-jti", "All logout tokens have the same jti.", "jti", "logout"),
		claim("logout-token-with-nonce", "Logout tokens have a nonce.", "nonce", "n-0S6"),
		claim("logout-token-other-sid", "Logout tokens have another sid than the ID token.", "sid", "ses_internal"),
		claim("logout-token-wrong-event", "Logout tokens declare another event.", "events", oauth.Object{logoutEvent + "-v2": oauth.Object{}}),
		claim("logout-token-event-as-array", "The logout event is an empty array, not an object.", "events", oauth.Object{logoutEvent: []string{}}),
		claim("logout-token-event-with-members", "The logout event is not empty.", "events", oauth.Object{logoutEvent: oauth.Object{"reason": "user"}}),
		without("logout-token-no-events", "Logout tokens have no events.", "events"),
		without("logout-token-no-exp", "Logout tokens have no exp.", "exp"),
		without("logout-token-no-jti", "Logout tokens have no jti.", "jti"),
		without("logout-token-names-nobody", "Logout tokens have neither sub nor sid.", "sub", "sid"),
		{
			Name: "legal-logout-token-sid-only", Summary: "Logout tokens have sid and no sub.", Kind: Legal,
			LogoutToken: func(_ *Context, t *JWT) {
				if t.Claims.Has("sid") {
					delete(t.Claims, "sub")
				}
			},
		},
	}
}

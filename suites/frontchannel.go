package suites

import (
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const frontChannelURI = "frontchannel_logout_uri"

func frontChannelChecks() []Check {
	offered := AllOf(Flag("frontchannel_logout_supported"), Logout, Client(frontChannelClient))
	loaded := AllOf(offered, Works("frontchannel.loads-logout-uri", "No front-channel frame is loaded.", func(op *Session) (loads bool) {
		app := logoutAppFor(op, frontChannelClient)
		op.InFreshBrowser(func() { loads = frontChannelLoaded(app, app.LogOut(app.SignInAfresh().ID)) != nil })
		return loads
	}))
	withSessions := Flag("frontchannel_logout_session_supported")
	return []Check{logoutSessionSupportDeclared("frontchannel", "front-channel", Should(FrontChannel, "3")), {
		ID: "frontchannel.loads-logout-uri", Title: "A logout loads the app's front-channel address in a frame",
		Rule: Must(RPLogout, "2"), Needs: Needs(offered),
		Sends:    "A sign-in and a logout by a client with a frontchannel_logout_uri.",
		Requires: "The browser loads that address before it returns to the app.",
		Why:      "This is how the app learns that it must end its own session.",
		Mend:     "Show a page with a frame for each client, and redirect only when the frames have loaded.",
		Run: func(op *Session) {
			app := logoutAppFor(op, frontChannelClient)
			Expect(app.LogOut(app.SignInAfresh().ID)).To(frontChannelLoad(app))
		},
	}, {
		ID: "frontchannel.notifies-other-clients", Title: "A logout loads the front-channel address of every app in the session",
		Rule: Must(FrontChannel, "3"), Needs: Needs(offered, SingleSignOn, frontChannelOtherApp),
		Sends:    "Sign-ins to two clients in one browser, and a logout by the later one.",
		Requires: "The browser loads the earlier client's address.",
		Why:      "Otherwise the user stays signed in to apps that they believe they have left.",
		Mend:     "Keep the list of clients in the session, and render a frame for each.",
		Run: func(op *Session) {
			listening, leaving := op.AppFor(frontChannelClient), logoutAppFor(op, frontChannelOtherClient(op))
			listening.SignInAfresh()
			watching := leaving.WithVisit(func(v *rpclient.Visit) { v.Watch = append(v.Watch, listening.Metadata.String(frontChannelURI)) })

			response := watching.LogOut(leaving.SignIn().ID)

			if frontChannelLoaded(listening, response) == nil {
				op.Need(loaded)
			}
			Expect(response).To(frontChannelLoad(listening))
		},
	}, {
		ID: "frontchannel.keeps-registered-query", Title: "A front-channel frame keeps the query of the registered address",
		Rule: Must(FrontChannel, "2"), Needs: Needs(loaded, frontChannelQuery),
		Sends:    "A logout by a client whose frontchannel_logout_uri has a query.",
		Requires: "The frame's address has that query.",
		Why:      "Apps use it to tell tenants or providers apart.",
		Mend:     "Add iss and sid to the parsed query; do not replace it.",
		Run: func(op *Session) {
			app := logoutAppFor(op, frontChannelClient)
			_, frame := frontChannelFrame(op, app)
			logoutExpectQuery(op, app.Metadata.String(frontChannelURI), frame.String())
		},
	}, {
		ID: "frontchannel.names-issuer-and-session", Title: "A front-channel frame has both iss and sid, or neither",
		Rule: Must(FrontChannel, "2"), Needs: Needs(loaded),
		Sends:    "A sign-in and a logout.",
		Requires: "iss is the issuer and sid the ID token's. Both may be absent, unless the client requires them and the provider offers them.",
		Why:      "The frame often gets no cookies, so these two are all that the app can find the session by.",
		Mend:     "Always send the pair, with the same sid as in this client's ID token.",
		Run: func(op *Session) {
			app := logoutAppFor(op, frontChannelClient)
			idToken, frame := frontChannelFrame(op, app)
			query := Object{}
			for name := range frame.Query() {
				query[name] = frame.Query().Get(name)
			}
			issuer, session := Absent, Absent
			if query.Has("iss") || query.Has("sid") || app.Metadata.Bool("frontchannel_logout_session_required") && op.Has(withSessions) {
				issuer, session = op.TheIssuer(), ANonEmptyString
				if sid := idToken.Claims.String("sid"); sid != "" {
					session = Exactly(sid)
				}
			}
			op.That("the frame's parameter iss", Member(query, "iss"), issuer)
			op.That("the frame's parameter sid", Member(query, "sid"), session)
		},
	}, {
		ID: "frontchannel.sid-in-id-token", Title: "With front-channel sessions on offer, ID tokens name their session",
		Rule: Must(FrontChannel, "3"), Needs: Needs(Flag("frontchannel_logout_supported"), withSessions, Client(frontChannelClient)),
		Sends:    "Sign-ins in two browsers, by a client with a frontchannel_logout_uri.",
		Requires: "Each ID token has a sid, and the two differ.",
		Why:      "The app compares the frame's sid with this one.",
		Mend:     "Give each browser session an identifier, and put it in the ID token as sid.",
		Run: func(op *Session) {
			logoutExpectSessionIDs(op.AppFor(frontChannelClient))
		},
	}}
}

var (
	frontChannelClient = target.Want{
		Name: "a client whose metadata has a " + frontChannelURI,
		Fits: func(c rpclient.Client) bool { return c.Metadata.String(frontChannelURI) != "" },
		Register: func(p *target.Provider) (Object, error) {
			// It must share its origin with a redirect URI (Front-Channel Logout 2).
			origin := Origin(p.OrdinaryMetadata().Strings("redirect_uris")[0])
			return Object{
				frontChannelURI:                        origin + "/front-channel?tenant=blue",
				"frontchannel_logout_session_required": p.Metadata.Bool("frontchannel_logout_session_supported"),
			}, nil
		},
	}

	frontChannelOtherApp = Need{Test: func(op *Session) *Lack { return Client(frontChannelOtherClient(op)).Test(op) }}

	frontChannelQuery = Need{Test: func(op *Session) *Lack {
		if !strings.Contains(logoutAppFor(op, frontChannelClient).Metadata.String(frontChannelURI), "?") {
			return NotConfigured("The client's "+frontChannelURI+" has no query.", "Register one with a query, and give it in the client's metadata.")
		}
		return nil
	}}
)

func frontChannelOtherClient(op *Session) target.Want {
	first := op.AppFor(frontChannelClient).ID
	return target.Want{
		Name: "a client beside the one with a " + frontChannelURI,
		Fits: func(c rpclient.Client) bool { return c.ID != first },
	}
}

func frontChannelLoaded(app *App, r *Response) *url.URL {
	registered, _, _ := strings.Cut(app.Metadata.String(frontChannelURI), "?")
	at := slices.IndexFunc(r.Frames, func(frame *url.URL) bool { return strings.HasPrefix(frame.String(), registered) })
	if at < 0 {
		return nil
	}
	return r.Frames[at]
}

func frontChannelLoad(app *App) Matcher[*Response] {
	return Matcher[*Response](func(r *Response) []Mismatch {
		return Unless(frontChannelLoaded(app, r) != nil, "the frames loaded", app.Metadata.String(frontChannelURI), "none with that address")
	}).As(Withheld)
}

// frontChannelFrame is set-up: a sign-in, and a logout that must load the app's frame.
func frontChannelFrame(op *Session, app *App) (idToken *Token, frame *url.URL) {
	tokens := app.SignInAfresh()
	if frame = frontChannelLoaded(app, app.LogOut(tokens.ID)); frame == nil {
		op.Abort("a logout for set-up did not load the app's front-channel address")
	}
	return tokens.IssuedIDToken(), frame
}

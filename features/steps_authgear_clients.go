package features

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	firstPartyClient = target.Want{Name: "a client with first_party: true", Static: true, Metadata: Object{"first_party": true}}

	sessionClient = target.Want{
		Name: "a client with first_party: true and the response_types code and none", Static: true,
		Metadata: Object{"first_party": true, "response_types": []string{"code", "none"}},
	}
	thirdPartyClient = target.Want{
		Name: "a client with a redirect URI that is not first-party",
		Fits: func(c rpclient.Client) bool { return !c.Metadata.Bool("first_party") },
	}
	ownSchemeClient = target.Want{
		Name: "a client whose redirect_uri has a scheme of its own", Static: true,
		Fits: func(c rpclient.Client) bool {
			return !strings.HasPrefix(c.RedirectURI, "http:") && !strings.HasPrefix(c.RedirectURI, "https:")
		},
	}
	codeOnlyClient = target.Want{
		Name: "a client with response_types: [code]",
		Fits: func(c rpclient.Client) bool {
			return !c.Metadata.Bool("response_types_assumed") && slices.Equal(c.Metadata.Strings("response_types"), []string{"code"})
		},
	}
)

func authgearClientTopic() topic {
	choice := func(words string, want target.Want) step {
		return choosing("the app is "+words, "", func([]string) appKind { return kindOf(want) })
	}
	return topic{
		title: "Authgear: kinds of app",
		steps: []step{
			choice("a third-party app", thirdPartyClient),
			choice("a first-party app that may use the response type none", sessionClient),
			choice("a native app with a URI scheme of its own", ownSchemeClient),
			choice("an app whose only response type is code", codeOnlyClient),
			{
				phrase: `the app's {access token|refresh token} lifetime is {nearly over|over}`, doc: "For an app with its own lifetimes.",
				plan: func(p *plan, _ []string) { p.check.Waits += usualAccessLifetime },
				run:  func(w *world, kind, state string) { w.op.Wait(ownLifetimeWait(w.op, w.app, kind, state)) },
			},
		},
	}
}

func ownLifetimeWait(op *Session, app *App, kind, state string) time.Duration {
	setting := accessLifetime
	if kind == refreshToken {
		setting = refreshLifetime
	}
	seconds, err := strconv.Atoi(fmt.Sprint(app.Metadata[setting]))
	if err != nil || seconds <= 0 {
		op.Abort("client %q has no %s in whole seconds; begin with “the app is an app with its own lifetimes”", app.ID, setting)
	}
	lifetime := duration(seconds, "seconds")
	if state == "over" {
		return lifetime + lifetimeSlack
	}
	return lifetime - lifetime/4
}

package page

import (
	"cmp"

	"golang.org/x/net/html"
)

// Ways are the controls of a login page that lead to a way of signing in.
type Ways struct {
	Password, Passkey, Email *html.Node
	// More lists further ways.
	More *html.Node
	// Upstream holds one control for each other provider.
	Upstream []*html.Node
}

func (all controls) ways() Ways {
	var ways Ways
	var upstream controlList
	for _, c := range all.pressable() {
		signsIn := signInWords.in(c.label)
		switch {
		case c.menu || c.aside() || enrolVerbs.in(c.label) || recoveryWords.in(c.label) || signUpWords.in(c.label) && !signsIn:
		case logoutWords.in(c.label) || anotherAccountWords.in(c.label) || resendWords.in(c.label) || c.refuses():
		case passkeyWords.in(c.label):
			ways.Passkey = cmp.Or(ways.Passkey, c.node)
		case emailWayWords.in(c.label) && !phoneWords.in(c.label):
			ways.Email = cmp.Or(ways.Email, c.node)
		case passwordWords.in(c.label):
			if (signsIn || useWords.in(c.label) || passwordWords.fit(c.label) >= fitsStart) && !detourWords.in(c.label) {
				ways.Password = cmp.Or(ways.Password, c.node)
			}
		case moreWayWords.in(c.label):
			ways.More = cmp.Or(ways.More, c.node)
		case phoneWords.in(c.label):
		case signsIn && viaWords.in(c.label) || upstreamWords.in(c.label):
			if len(upstream.where(func(other control) bool { return other.label == c.label })) == 0 {
				upstream, ways.Upstream = append(upstream, c), append(ways.Upstream, c.node)
			}
		}
	}
	return ways
}

// readWays reads a page without fields that names one or more ways to sign in.
func (d *Document) readWays(all controls) Reading {
	ways := all.ways()
	says := func(node *html.Node) bool { return node != nil && signInWords.in(phraseOf(d.Label(node))) }
	headline := phraseOf(d.Headline())
	ofLogin := signInWords.in(headline) || verifyWords.in(headline) || passkeyWords.in(headline) || says(ways.Password) || says(ways.Passkey)
	plain := all.buttons.where(func(c control) bool {
		return nextWords.fit(c.label) == fitsWhole || allowWords.fit(c.label) >= fitsStart
	})
	asks := consentWords.in(d.prose().all)
	switch {
	case d.failed() || len(plain) > 0 && asks:
	case ways.Password != nil && says(ways.Password):
		return Reading{Kind: Login}
	case d.Concluded():
	case ofLogin && passkeyWords.in(headline) && ways.Passkey == nil && len(plain) == 1:
		return Reading{Kind: Login, Ways: Ways{Passkey: plain[0].node}}
	case ofLogin && !ways.none() && (len(plain) == 0 || says(ways.Passkey) || says(ways.Email)):
		return Reading{Kind: Login}
	case len(ways.Upstream) > 0 && len(plain) == 0 && (ofLogin || says(ways.Upstream[0]) || !asks):
		return Reading{Kind: Login}
	}
	return Reading{Kind: Other}
}

// readLoneWay reads a page whose one way on is a bare "Sign in", or a provider's name under that heading.
func (d *Document) readLoneWay(all controls) Reading {
	if d.Concluded() || d.Alert() != "" || d.Busy() || len(all.fields) > 0 ||
		expiredWords.in(d.prose().all) || requestWords.in(d.prose().all) || d.ConcernsLogout() {
		return Reading{Kind: Other}
	}
	own := all.pressable().where(func(c control) bool {
		return !c.menu && !c.aside() && !c.refuses() && !legalWords.in(c.label) && !signUpWords.in(c.label) && !logoutWords.in(c.label) &&
			!recoveryWords.in(c.label) && !enrolVerbs.in(c.label) && !backWords.in(c.label) && !resendWords.in(c.label)
	})
	if buttons := own.where(func(c control) bool { return isButton(c.node) }); len(buttons) > 0 {
		own = buttons
	}
	way := sole(own)
	said := phraseOf(d.Headline()) + d.prose().all
	switch {
	case way == nil:
		return Reading{Kind: Other}
	case continueAsWords.in(own[0].label), signedInWords.in(said) && nextWords.in(own[0].label):
		// It goes on with the session that there is, which is no login and no choice.
		return Reading{Kind: Prompt, Skip: way}
	case !signInWords.in(own[0].label+said) && !upstreamWords.in(said):
		return Reading{Kind: Other}
	}
	return Reading{Kind: Login, Ways: Ways{Upstream: []*html.Node{way}}}
}

// readNewLogin reads a page that asks a user who is signed in to confirm a new
// login. A consent page must not pass for one, or a provider that ignores
// prompt=login would seem to obey it.
func (d *Document) readNewLogin(all controls) Reading {
	headline, said := phraseOf(d.Headline()), d.prose()
	grants := len(all.agreeing(allowWords, fitsStart)) > 0
	listsScopes := consentWords.in(said.all) && said.all != said.unlisted
	named := all.pressable().where(func(c control) bool { return againWords.in(c.label) && !c.menu && !c.refuses() })
	switch {
	case d.failed() || d.ConcernsLogout() || signedOutWords.in(said.all) || requestWords.in(said.unlisted):
		return Reading{Kind: Other}
	case againWords.in(headline):
	case d.Concluded():
		return Reading{Kind: Other}
	case grants && consentWords.in(said.all) || listsScopes || consentWords.in(headline):
		return Reading{Kind: Other}
	case !againWords.in(said.unlisted) && len(named) == 0 && (!verifyWords.in(headline) || !all.ways().none()):
		return Reading{Kind: Other}
	}
	own := all.pressable().where(func(c control) bool {
		return !c.menu && !c.aside() && !c.refuses() && !detourWords.in(c.label) && !logoutWords.in(c.label) && !enrolVerbs.in(c.label)
	})
	confirm := cmp.Or(sole(named), sole(own.where(func(c control) bool { return signInWords.in(c.label) })),
		sole(own.where(control.agrees)), sole(own.where(func(c control) bool { return Submits(c.node) })))
	if confirm == nil || len(all.fields.where(func(c control) bool { return !c.menu && Editable(c.node) })) > 0 {
		return Reading{Kind: Other}
	}
	return Reading{Kind: Login, Submit: confirm}
}

func (w Ways) none() bool { return cmp.Or(w.Password, w.Passkey, w.Email) == nil }

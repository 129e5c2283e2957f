package rpclient

import (
	"net/url"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

// looksIntoFrames reports whether a page may leave its question to a frame. The
// frames of a logout or an error page belong to clients and other strangers.
func (j *journey) looksIntoFrames(document *page.Document, decision walk.Decision, actedInFrame bool) bool {
	idle := decision.Kind == page.Other && decision.Stop != "" || decision.Tentative
	return idle && len(j.visit.Watch) == 0 && len(document.Frames()) > 0 &&
		(actedInFrame || !document.Concluded() && !document.ConcernsLogout())
}

// frameAsks reports whether a frame's page is to be answered in place of the page around it.
func frameAsks(outer walk.Decision, frame *page.Document, decision walk.Decision) bool {
	switch decision.Kind {
	case page.Other:
		return decision.Stop == "" // a step matches
	case page.Consent:
		return !frame.ConcernsCookies()
	}
	return !decision.Tentative || !outer.Tentative
}

// admit counts a host as the provider's, because the login goes on in a frame from there.
func (j *journey) admit(address *url.URL) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.hosts = append(j.hosts, canonicalHost(address))
}

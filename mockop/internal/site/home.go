package site

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/control"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/discovery"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
)

const (
	maxListedEntries  = 100
	maxListedRequests = 15
)

// homeAt returns the issuer whose home page the request asks for, or nil.
func (s *Site) homeAt(r *http.Request) *hosted.Issuer {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		return nil
	}
	if issuer := s.basedAt(r.URL.Path); issuer != nil || r.URL.Path != "/" {
		return issuer
	}
	return s.Issuers[0]
}

// basedAt returns the issuer whose endpoints lie below the path, or nil.
func (s *Site) basedAt(path string) *hosted.Issuer {
	for _, issuer := range s.Issuers {
		if slices.Contains(issuer.BasePaths(), strings.TrimSuffix(path, "/")) {
			return issuer
		}
	}
	return nil
}

func (s *Site) serveHome(issuer *hosted.Issuer, w http.ResponseWriter, r *http.Request) {
	page := pages.Home{
		Issuer: issuer.Issuer(), Dialect: issuer.Dialect, AutoLogin: issuer.AutoLogin(),
		Endpoints: endpoints(issuer), Faults: activeFaults(issuer), Requests: recentRequests(issuer),
	}
	if now := issuer.Clock.Now(); time.Until(now).Abs() > time.Second {
		page.Clock = now.UTC().Format(time.DateTime + " MST")
	}
	for _, other := range s.Issuers {
		if other != issuer {
			page.Others = append(page.Others, pages.Link{Name: other.Issuer(), URL: other.BrowserURL("/")})
		}
	}
	addEntries(&page, issuer.Directory(), control.IsLocal(r))
	html, err := pages.Render(page)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	s.onRequest(core.LogEntry{Time: issuer.Clock.Now(), Method: r.Method, Path: r.URL.Path, Status: http.StatusOK})
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
	_, _ = w.Write(html) // the client has gone
}

func endpoints(issuer *hosted.Issuer) []pages.Link {
	var links []pages.Link
	if path := issuer.Settings().Paths.Discovery; path != "" {
		links = append(links, pages.Link{Name: "discovery", URL: issuer.BrowserURL(path)})
	}
	document := discovery.Document(issuer.Provider, issuer.Settings())
	for _, name := range slices.Sorted(maps.Keys(document)) {
		if strings.HasSuffix(name, "_endpoint") || name == "jwks_uri" || name == "check_session_iframe" {
			links = append(links, pages.Link{Name: name, URL: document.Text(name)})
		}
	}
	return links
}

// addEntries shows visitors from elsewhere only those passwords and secrets that anybody could guess.
func addEntries(page *pages.Home, entries *directory.Directory, local bool) {
	shown := func(secret, guessable string) pages.Secret {
		if local || secret == "" || secret == guessable {
			return pages.Secret{Text: secret}
		}
		return pages.Secret{Hidden: true}
	}
	users, clients := entries.Users(-1), entries.Clients()
	page.MoreUsers, page.MoreClients = max(len(users)-maxListedEntries, 0), max(len(clients)-maxListedEntries, 0)
	for _, user := range users[:len(users)-page.MoreUsers] {
		row := pages.UserRow{
			Username: user.Username, Subject: user.Subject, Name: oauth.Object(user.Claims).Text("name"),
			Password: shown(user.Password, "password"), TOTP: user.TOTPSecret != "",
		}
		for _, membership := range entries.ActiveMemberships(user) {
			row.Organizations = append(row.Organizations, membership.Organization)
		}
		page.Users = append(page.Users, row)
	}
	for _, client := range clients[:len(clients)-page.MoreClients] {
		page.Clients = append(page.Clients, pages.ClientRow{
			ID: client.ID, Secret: shown(client.Secret, client.ID+"-secret"), AnyLoopback: client.AnyLoopbackRedirect,
			RedirectURIs: slices.Concat(client.RedirectURIs, client.RedirectPatterns),
		})
	}
}

func activeFaults(issuer *hosted.Issuer) []pages.FaultRow {
	var rows []pages.FaultRow
	for _, active := range issuer.Faults.Active() {
		row := pages.FaultRow{Name: active.Name, Times: active.Times, Client: active.Client}
		if known, err := fault.Named(active.Name); err == nil {
			row.Summary = known.Summary
		}
		rows = append(rows, row)
	}
	return rows
}

// recentRequests leaves out the parameters, which hold codes and tokens.
func recentRequests(issuer *hosted.Issuer) []pages.RequestRow {
	entries := issuer.Log.Entries()
	var rows []pages.RequestRow
	for _, entry := range slices.Backward(entries[max(len(entries)-maxListedRequests, 0):]) {
		rows = append(rows, pages.RequestRow{
			Time: entry.Time.UTC().Format(time.TimeOnly), Method: entry.Method, Path: entry.Path, Status: entry.Status,
			Client: entry.Client, User: entry.User, Error: entry.Error, Description: entry.Description, Faults: entry.Faults,
		})
	}
	return rows
}

package fault

import "strings"

func sessionFaults() []Fault {
	// script rewrites a part of the check-session page's script.
	script := func(name, summary string, pairs ...string) Fault {
		return Fault{Name: name, Summary: summary, At: At(CheckSession), Response: func(_ *Context, r *Response) {
			r.Body = []byte(strings.NewReplacer(pairs...).Replace(string(r.Body)))
		}}
	}
	const comparison = `hash === sha256([clientID, origin, browserState(), salt].join(" "))`
	return []Fault{
		{
			Name: "session-state-missing", Summary: "Session management is advertised, and responses have no session_state.",
			Callback: func(_ *Context, cb *Callback) { cb.Params.Del("session_state") },
		},
		{
			Name: "session-state-missing-from-errors", Summary: "Authorization errors have no session_state.",
			Callback: func(_ *Context, cb *Callback) {
				if cb.Params.Has("error") {
					cb.Params.Del("session_state")
				}
			},
		},
		{
			Name: "session-state-unsalted-in-errors", Summary: "Authorization errors always have the same session_state.",
			Callback: func(_ *Context, cb *Callback) {
				if cb.Params.Has("error") && cb.Params.Has("session_state") {
					cb.Params.Set("session_state", "signed-out")
				}
			},
		},
		{
			Name: "session-state-outlives-logout", Summary: "A logout leaves the cookie that the session frame reads.",
			Skip: Rules("logout.changes-browser-state"),
		},
		script("check-session-always-changed", "The session frame cannot read its cookie, and always answers changed.",
			"origin, browserState(), salt", `origin, "", salt`),
		script("check-session-any-session", "The session frame answers unchanged whenever there is some session.",
			comparison, `browserState() !== ""`),
		script("check-session-any-known-client", "The session frame takes one client's session state for another's.",
			comparison, `["web", "web2"].includes(clientID) && ["web", "web2"].some(id => hash === sha256([id, origin, browserState(), salt].join(" ")))`),
		script("check-session-any-origin", "The session frame answers every origin alike.",
			comparison, `browserState() !== ""`, "salt && originHash !==", "false && originHash !=="),
		script("check-session-never-error", "The session frame answers changed to a malformed message.",
			`if (!parts) return "error"`, `if (!parts) return "changed"`),
	}
}

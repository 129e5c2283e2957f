package suites

import (
	"net/http"
	"testing"
)

func TestWhichScriptsBustFrames(t *testing.T) {
	for script, want := range map[string]bool{
		`if (top !== self) top.location = self.location;`:                                                true,
		`if (window.top != window.self) { window.top.location.replace(location.href) }`:                  true,
		`if (top.location != location) { top.location.href = document.location.href; }`:                  true,
		`if (self === top) { var s = document.getElementById("guard"); s.parentNode.removeChild(s) }`:    true,
		`var u = "https://a.example"; if (self == top) document.documentElement.style.display = 'block'`: true,
		`// if (top !== self) top.location = self.location;`:                                             false,
		`/* if (top !== self)` + "\n" + `top.location = self.location; */`:                               false,
		`log("if (top !== self) top.location = self.location")`:                                          false,
		`button.onclick = () => { top.location = "/help" }`:                                              false,
		`var framed = top !== self; report(framed)`:                                                      false,
	} {
		if got := pageScriptBustsFrames(script); got != want {
			t.Errorf("%s: got %v", script, got)
		}
	}
}

func TestWhichHeadersForbidFrames(t *testing.T) {
	for _, row := range []struct {
		option, policy string
		want           bool
	}{
		{"deny", "", true},
		{"SAMEORIGIN, SAMEORIGIN", "script-src 'self'", true},
		{"", "default-src 'none'; frame-ancestors 'self' https://*.example.com", true},
		{"", "frame-ancestors *, frame-ancestors 'none'", true},
		{"", "frame-ancestors", true},
		{"", "default-src 'none'", false},
		{"ALLOW-FROM https://app.example.com", "", false},
		{"DENY", "frame-ancestors *", false},
		{"", "frame-ancestors 'self' https:", false},
		{"", "frame-ancestors https://*:*", false},
		{"", "frame-ancestors *; frame-ancestors 'none'", false},
	} {
		if got := pageForbidsFrames(http.Header{"X-Frame-Options": {row.option}, "Content-Security-Policy": {row.policy}}); got != row.want {
			t.Errorf("%q with %q: got %v", row.option, row.policy, got)
		}
	}
}

package fault

import (
	"bytes"
	_ "embed"
	"net/http"
	"slices"
)

//go:embed tracking_pixel.html
var trackingPixel []byte

// answeringFormsWith changes the status of the redirects that follow a form.
func answeringFormsWith(status int) Edit[Response] {
	return func(_ *Context, r *Response) {
		if r.Status == http.StatusSeeOther {
			r.Status = status
		}
	}
}

func droppingHeaders(names ...string) Edit[Response] {
	return func(_ *Context, r *Response) {
		for _, name := range names {
			r.Header.Del(name)
		}
	}
}

func pageFaults() []Fault {
	login := At(Authorization, Interaction)
	return []Fault{
		{
			Name: "pages-framable", Summary: "Any site may show the login and consent pages in a frame.",
			At: login, Response: droppingHeaders("X-Frame-Options", "Content-Security-Policy"),
		},
		{
			Name: "pages-no-csp", Summary: "The login and consent pages rely on X-Frame-Options alone.",
			At: login, Response: droppingHeaders("Content-Security-Policy"),
		},
		{
			Name: "pages-redirect-307", Summary: "Forms are answered with 307, so the browser posts them to the app.",
			At: login, Response: answeringFormsWith(http.StatusTemporaryRedirect),
		},
		{Name: "pages-redirect-302", Summary: "Forms are answered with 302, not 303.", At: login, Response: answeringFormsWith(http.StatusFound)},
		{Name: "pages-login-hint-unescaped", Summary: "login_hint is written into the login page without escaping.", At: login, Response: unescaping("login_hint")},
		{
			Name: "pages-third-party-image", Summary: "The login page loads an image from another site, with no referrer policy.", At: At(Authorization),
			Response: func(_ *Context, r *Response) {
				r.Header.Del("Referrer-Policy")
				if at := bytes.Index(r.Body, []byte("</body>")); at >= 0 {
					r.Body = slices.Concat(r.Body[:at], trackingPixel, r.Body[at:])
				}
			},
		},
		{
			Name: "legal-csp-only", Summary: "Pages forbid framing by frame-ancestors alone, with no X-Frame-Options.", Kind: Legal,
			At: login, Response: droppingHeaders("X-Frame-Options"),
		},
	}
}

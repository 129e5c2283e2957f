package fault

import (
	"bytes"
	_ "embed"
	"net/http"
	"slices"
)

const frameBuster = "if (top !== self) top.location = self.location;"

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

// guardingByScript takes the headers against frames away, and adds a script to the page.
func guardingByScript(script string) Edit[Response] {
	return func(c *Context, r *Response) {
		droppingHeaders("X-Frame-Options", "Content-Security-Policy")(c, r)
		r.Body = bytes.Replace(r.Body, []byte("</body>"), []byte("<script>"+script+"</script></body>"), 1)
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
			Name: "pages-consent-framable", Summary: "Any site may show the consent page, but not the login page, in a frame.", At: login,
			Response: func(c *Context, r *Response) {
				if bytes.Contains(r.Body, []byte(`name="step" value="consent"`)) {
					droppingHeaders("X-Frame-Options", "Content-Security-Policy")(c, r)
				}
			},
		},
		{
			Name: "pages-frame-buster-commented-out", Summary: "The pages' only guard against frames is a script inside a comment.",
			At: login, Response: guardingByScript("// " + frameBuster),
		},
		{
			Name: "pages-frame-buster-only", Summary: "The pages' only guard against frames is a script, with no Content Security Policy.",
			At: login, Response: guardingByScript(frameBuster),
		},
		{
			Name: "pages-any-frame-ancestor", Summary: "frame-ancestors admits every site, and so overrides X-Frame-Options.", At: login,
			Response: func(_ *Context, r *Response) { r.Header.Set("Content-Security-Policy", "frame-ancestors *") },
		},
		{
			Name: "pages-no-csp", Summary: "The login and consent pages rely on X-Frame-Options alone.",
			At: login, Response: droppingHeaders("Content-Security-Policy"),
		},
		{
			Name: "pages-redirect-307", Summary: "Forms are answered with 307, so the browser posts them to the app.",
			At: login, Response: answeringFormsWith(http.StatusTemporaryRedirect),
		},
		{
			Name: "pages-redirect-308", Summary: "Forms are answered with 308, so the browser posts them to the app.",
			At: login, Response: answeringFormsWith(http.StatusPermanentRedirect),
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

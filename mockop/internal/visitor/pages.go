package visitor

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/pages"
)

// maxPages ends a login that an application starts again for ever, as http.Client does for redirects.
const maxPages = 10

type pagesPassedKey struct{}

// leave does what a page's script or a willing person would. It returns nil for a page that ends the journey.
func (t *transport) leave(from *http.Request, page pages.Page) (*http.Response, error) {
	switch page := page.(type) {
	case pages.FormPost:
		return t.follow(from, string(page.Action), page.Params)
	case pages.Logout:
		return t.follow(from, page.Action, url.Values{"confirmation": {page.ID}, "logout": {"yes"}})
	case pages.Device:
		if page.UserCode != "" {
			return t.follow(from, page.Action, url.Values{"user_code": {page.UserCode}})
		}
	case pages.SignedOut:
		for _, frame := range page.Frames {
			// A browser goes on, too, when a frame does not load.
			if response, err := t.follow(from, frame, nil); err == nil {
				response.Body.Close()
			}
		}
		if page.ReturnTo != "" {
			return t.follow(from, string(page.ReturnTo), nil)
		}
	}
	return nil, nil
}

// follow posts the form to the address, or gets the address if there is no form.
func (t *transport) follow(from *http.Request, address string, form url.Values) (*http.Response, error) {
	passed, _ := from.Context().Value(pagesPassedKey{}).(int)
	if passed == maxPages {
		return nil, errors.New("the application and the provider keep sending the browser to each other")
	}
	target, err := from.URL.Parse(address)
	if err != nil {
		return nil, err
	}
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	ctx := context.WithValue(from.Context(), pagesPassedKey{}, passed+1)
	request, err := http.NewRequestWithContext(ctx, method, target.String(), strings.NewReader(form.Encode()))
	if err != nil {
		return nil, err
	}
	if form != nil {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	return t.client.Do(request)
}

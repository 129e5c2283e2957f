package rpclient

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/opvet/opvet/mockop"
)

func TestAgentsWalkTheMock(t *testing.T) {
	const callback, signedOut = "http://localhost:3000/callback", "http://localhost:3000/signed-out"
	carol := &User{Username: "carol", Password: "password", TOTPSecret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"}
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		var endpoints struct {
			Authorization string `json:"authorization_endpoint"`
			EndSession    string `json:"end_session_endpoint"`
		}
		response, err := http.Get(mockop.Start(t, mockop.Config{}).Issuer() + "/.well-known/openid-configuration")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		if err := json.NewDecoder(response.Body).Decode(&endpoints); err != nil {
			t.Fatal(err)
		}
		authorize := endpoints.Authorization + "?client_id=web&response_type=code&scope=openid&redirect_uri=" + url.QueryEscape(callback)
		logout := endpoints.EndSession + "?client_id=web&post_logout_redirect_uri=" + url.QueryEscape(signedOut)
		agent := siteAgent(t, driver)
		for _, step := range []struct {
			visit        Visit
			met, refusal string
		}{
			{Visit{URL: authorize + "&acr_values=urn:mockop:acr:mfa"}, "[login totp consent]", ""},
			{Visit{URL: authorize + "&prompt=consent", Deny: true}, "[consent]", "access_denied"},
			{Visit{URL: logout}, "[logout]", ""},
			{Visit{URL: authorize + "&prompt=none"}, "[]", "login_required"},
		} {
			step.visit.User, step.visit.StopAt = carol, []string{callback, signedOut}
			landing := mustVisit(t, agent, step.visit)
			var met []PageKind
			for _, page := range landing.Pages {
				met = append(met, page.Kind)
			}
			if fmt.Sprint(met) != step.met || landing.Callback == nil || landing.Callback.URL.Query().Get("error") != step.refusal {
				t.Fatalf("%s met %v and ended at %v; want %s and the error %q", step.visit.URL, met, landing.Callback, step.met, step.refusal)
			}
		}
	})
}

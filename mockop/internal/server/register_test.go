package server_test

import (
	"encoding/json"
	"net/http"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func metadata(changes oauth.Object) string {
	object := oauth.Object{"redirect_uris": []string{callback}}
	object.Merge(changes)
	data, _ := json.Marshal(object)
	return string(data)
}

func credentials(client oauth.Object) with {
	return with{"client_id": client.Text("client_id"), "client_secret": client.Text("client_secret")}
}

func TestRegistrationLifeCycle(t *testing.T) {
	r := start(t, "standard")
	created := r.postJSON(r.paths.Registration, metadata(oauth.Object{
		"token_endpoint_auth_method": "client_secret_post", "client_name": "Before", "access_token_lifetime": 60,
		"ID": "web", "secret": "chosen", "unheard_of": 1,
	}))
	client := created.json
	r.Expect(created.status).To(Equal(http.StatusCreated))
	r.Expect(client).To(And(HaveKeyWithValue("client_secret_expires_at", 0.0), HaveKeyWithValue("grant_types", []any{oauth.GrantCode}),
		Not(HaveKey("unheard_of")), Not(ContainElement("chosen")), HaveKeyWithValue("client_id", Not(Equal("web")))))
	tokens := r.login(credentials(client))
	r.Expect(tokens).To(HaveKeyWithValue("expires_in", 60.0))

	token := client.Text("registration_access_token")
	r.Expect(r.send(http.MethodGet, client.Text("registration_client_uri"), "", "Authorization", "Bearer wrong").status).To(Equal(http.StatusUnauthorized))
	r.Expect(r.manage(client, http.MethodGet, "").json).To(Equal(client))
	r.Expect(r.manage(client, http.MethodPut, metadata(oauth.Object{"client_id": "web"})).outcome()).To(Equal("invalid_client_metadata"))
	r.Expect(r.manage(client, http.MethodPut, metadata(oauth.Object{"client_id": client["client_id"], "client_secret": "chosen"})).outcome()).
		To(Equal("invalid_client_metadata"))
	r.Expect(r.manage(client, http.MethodPut, metadata(oauth.Object{"client_id": client["client_id"]})).json).
		To(And(HaveKeyWithValue("client_secret", client["client_secret"]), Not(HaveKey("client_name"))))
	r.Expect(r.manage(client, http.MethodDelete, "").status).To(Equal(http.StatusNoContent))
	r.Expect(r.manage(client, http.MethodGet, "").status).To(Equal(http.StatusUnauthorized))
	r.Expect(r.userInfo(tokens).status).To(Equal(http.StatusUnauthorized))
	r.Expect(r.send(http.MethodDelete, r.paths.Registration+"/web", "", "Authorization", "Bearer "+token).status).To(Equal(http.StatusUnauthorized))
}

func TestRegistrationRefusals(t *testing.T) {
	r := start(t, "standard")
	sector := serve(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(`["https://other.invalid/"]`)) })
	for rule, changes := range map[string]oauth.Object{
		"types":                    {"redirect_uris": callback},
		"redirect-uris-present":    {"redirect_uris": nil},
		"redirect-uri-no-fragment": {"redirect_uris": []string{callback + "#a"}},
		"redirect-uri-syntax":      {"redirect_uris": []string{"javascript:alert(1)"}},
		"implicit-needs-https":     {"response_types": []string{"id_token"}},
		"web-needs-https":          {"redirect_uris": []string{"http://app.invalid/"}},
		"native-redirects":         {"application_type": "native", "redirect_uris": []string{"http://app.invalid/"}},
		"response-types":           {"response_types": []string{"pigeon"}},
		"grant-types":              {"grant_types": []string{"password"}},
		"types-agree":              {"response_types": []string{"code"}, "grant_types": []string{oauth.GrantRefresh}},
		"auth-method":              {"token_endpoint_auth_method": "pigeon"},
		"one-key-source":           {"jwks": oauth.Object{"keys": []any{}}, "jwks_uri": "https://app.invalid/"},
		"keys":                     {"token_endpoint_auth_method": oauth.AuthPrivateKey},
		"algorithms":               {"token_endpoint_auth_method": oauth.AuthNone, "id_token_signed_response_alg": "HS256"},
		"choices":                  {"subject_type": "pigeon"},
		"extensions":               {"organization_policy": "pigeon"},
		"web-addresses":            {"logo_uri": "javascript:alert(1)"},
		"initiate-login-https":     {"initiate_login_uri": "http://app.invalid/"},
		"logout-uris":              {"backchannel_logout_uri": callback + "#a"},
		"sector-needed":            {"subject_type": "pairwise", "redirect_uris": []string{callback, "https://app.invalid/"}},
		"sector-lists-redirects":   {"sector_identifier_uri": sector},
	} {
		r.Expect(r.postJSON(r.paths.Registration, metadata(changes)).outcome()).To(BeElementOf("invalid_client_metadata", "invalid_redirect_uri"), rule)
		r.Expect(r.lastRule()).To(Equal("registration." + rule))
	}
}

func TestPairwiseSubjectsFollowTheSector(t *testing.T) {
	r := start(t, "standard")
	subject := func(redirectURI string) string {
		client := r.postJSON(r.paths.Registration, metadata(oauth.Object{
			"subject_type": "pairwise", "redirect_uris": []string{redirectURI}, "token_endpoint_auth_method": oauth.AuthPost,
		})).json
		tokens := r.login(credentials(client), with{"redirect_uri": redirectURI})
		sub := r.claims(tokens.Text("id_token")).Text("sub")
		r.Expect([]string{r.userInfo(tokens).json.Text("sub"), r.introspect(tokens.Text("access_token")).Text("sub")}).To(HaveEach(sub))
		return sub
	}
	r.Expect(subject("https://a.invalid/1")).To(And(Equal(subject("https://a.invalid/2")),
		Not(Equal(subject("https://b.invalid/1"))), Not(Equal("usr_alice"))))
}

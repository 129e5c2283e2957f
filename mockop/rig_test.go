package mockop_test

import (
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"

	. "github.com/onsi/gomega"
)

const discoveryPath = "/.well-known/openid-configuration"

type object = map[string]any

// answer is a response that has been read.
type answer struct {
	status int
	header http.Header
	url    *url.URL
	text   string
	json   object
}

func send(g Gomega, client *http.Client, request *http.Request) answer {
	response, err := client.Do(request)
	g.Expect(err).NotTo(HaveOccurred())
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	g.Expect(err).NotTo(HaveOccurred())
	read := answer{status: response.StatusCode, header: response.Header, url: response.Request.URL, text: string(body)}
	_ = json.Unmarshal(body, &read.json) // pages leave it nil
	return read
}

func get(g Gomega, client *http.Client, address string) answer {
	return send(g, client, must(http.NewRequest(http.MethodGet, address, nil)))
}

func post(g Gomega, client *http.Client, address string, form url.Values) answer {
	request := must(http.NewRequest(http.MethodPost, address, strings.NewReader(form.Encode())))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return send(g, client, request)
}

// part decodes the header (0) or the claims (1) of a JWT.
func part(g Gomega, token string, index int) object {
	var decoded object
	g.Expect(json.Unmarshal(must(base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[index])), &decoded)).To(Succeed())
	return decoded
}

func keyIDs(g Gomega, issuer string) []any {
	var ids []any
	for _, key := range get(g, http.DefaultClient, issuer+"/jwks").json["keys"].([]any) {
		ids = append(ids, key.(object)["kid"])
	}
	return ids
}

func refresh(g Gomega, issuer, token string) answer {
	return post(g, http.DefaultClient, issuer+"/token", url.Values{
		"grant_type": {"refresh_token"}, "refresh_token": {token}, "client_id": {"dev"}, "client_secret": {"dev-secret"},
	})
}

// stopAtCallback keeps a client from following the redirect to the built-in clients' address, where nothing of the test listens.
func stopAtCallback(client *http.Client) *http.Client {
	client.CheckRedirect = func(r *http.Request, _ []*http.Request) error {
		if r.URL.Path == "/callback" {
			return http.ErrUseLastResponse
		}
		return nil
	}
	return client
}

func authorization(client string, more ...string) string {
	query := url.Values{
		"client_id": {client}, "redirect_uri": {"http://localhost:3000/callback"}, "response_type": {"code"}, "scope": {"openid profile"},
	}
	for i := 0; i < len(more); i += 2 {
		query.Set(more[i], more[i+1])
	}
	return "/authorize?" + query.Encode()
}

func callbackParam(a answer, name string) string {
	return must(url.Parse(a.header.Get("Location"))).Query().Get(name)
}

func redeem(g Gomega, issuer, client, code string) answer {
	return post(g, http.DefaultClient, issuer+"/token", url.Values{
		"grant_type": {"authorization_code"}, "code": {code}, "redirect_uri": {"http://localhost:3000/callback"},
		"client_id": {client}, "client_secret": {client + "-secret"},
	})
}

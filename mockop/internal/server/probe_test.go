package server_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

type encoding int

const (
	asForm encoding = iota
	asJSON
	asRequestObject
)

// probe is a sound request, ready to be spoilt.
type probe struct {
	method, path string
	// params has headers too, under names that start with @.
	params   url.Values
	encoding encoding
	// tail follows the encoded parameters as it is.
	tail string
	// earns says that the sound request gets a token, a code or a user's claims, for which it must hold every secret.
	earns   bool
	secrets []string
}

func asking(method, path string, layers ...with) *probe {
	if path == "" {
		return nil
	}
	return &probe{method: method, path: path, params: merged(layers...)}
}

// earning names the parameters without which the request must get nothing.
func (p *probe) earning(names ...string) *probe {
	if p != nil {
		p.earns = true
		for _, name := range names {
			p.secrets = append(p.secrets, strings.TrimPrefix(p.params.Get(name), "Bearer "))
		}
	}
	return p
}

func (p *probe) encoded(e encoding) *probe {
	if p != nil {
		p.encoding = e
	}
	return p
}

func (r *rig) authorization(changes ...with) *probe {
	return asking(http.MethodGet, r.paths.Authorization, soundAuthorization(changes...)...)
}

func (r *rig) answering(page reply, fields with) *probe {
	hidden := with{}
	for _, input := range page.page().Find("form").First().Find("input[type=hidden]").EachIter() {
		hidden[input.AttrOr("name", "")] = input.AttrOr("value", "")
	}
	return asking(http.MethodPost, r.paths.Interaction, hidden, fields)
}

// granting is nil for a grant type that the dialect lacks, and then does not call params.
func (r *rig) granting(grantType, client string, params func() with) *probe {
	if !slices.Contains(r.Settings().Token.GrantTypes, grantType) {
		return nil
	}
	return asking(http.MethodPost, r.paths.Token, as(client), with{"grant_type": grantType}, params())
}

var lasting = with{"scope": "openid offline_access"}

// probes has a sound request for each endpoint and grant. One that a dialect lacks gives nil.
var probes = map[string]func(*rig) *probe{
	"authorization": func(r *rig) *probe { return r.authorization() },
	"authorization in a session": func(r *rig) *probe {
		r.login()
		return r.authorization().earning()
	},
	"form post": func(r *rig) *probe {
		r.login()
		return r.authorization(with{"response_mode": oauth.ModeFormPost}).earning()
	},
	"request object": func(r *rig) *probe {
		if !r.Settings().Authorize.RequestObject {
			return nil
		}
		r.login()
		return r.authorization().encoded(asRequestObject).earning()
	},
	"login": func(r *rig) *probe {
		return r.answering(r.ask(as("first-party")), with{"username": "alice", "password": "password"}).earning("interaction", "password")
	},
	"consent": func(r *rig) *probe {
		page := r.submit(r.ask(), with{"username": "alice", "password": "password"})
		return r.answering(page, with{"decision": "allow"}).earning("interaction", "decision")
	},
	"code": func(r *rig) *probe {
		return r.granting(oauth.GrantCode, "web", func() with {
			return with{"code": r.code(), "redirect_uri": callback, "code_verifier": verifier}
		}).earning("code", "code_verifier", "client_id", "client_secret")
	},
	"refresh": func(r *rig) *probe {
		return r.granting(oauth.GrantRefresh, "web", func() with {
			return with{"refresh_token": r.login(lasting).Text("refresh_token")}
		}).earning("refresh_token", "client_id", "client_secret")
	},
	"client credentials": func(r *rig) *probe {
		return r.granting(oauth.GrantClientCredentials, "service", func() with { return with{"scope": "read:data"} }).earning("client_secret")
	},
	"client assertion": func(r *rig) *probe {
		if !slices.Contains(r.Settings().ClientAuth.Methods, oauth.AuthPrivateKey) {
			return nil
		}
		return r.granting(oauth.GrantClientCredentials, "keyed", func() with {
			return with{"client_assertion_type": assertionType, "client_assertion": sign(r.t, "ES256", demoKey(r.t), nil, r.assertion("keyed", "keyed", nil))}
		}).earning("client_assertion")
	},
	"JWT bearer": func(r *rig) *probe {
		return r.granting(oauth.GrantJWTBearer, "job", func() with {
			r.Expect(r.PutClient(directory.Client{ID: "job", Secret: "job-secret", Scope: "read", GrantTypes: []string{oauth.GrantJWTBearer}})).To(Succeed())
			return with{"assertion": sign(r.t, "ES256", demoKey(r.t), nil, r.assertion("https://issuer.invalid", "alice", nil))}
		}).earning("assertion", "client_secret")
	},
	"device code": func(r *rig) *probe {
		return r.granting(oauth.GrantDevice, "web", func() with {
			device := r.startDevice()
			r.walk(r.post(r.paths.DeviceVerification, with{"user_code": device.Text("user_code")}))
			return with{"device_code": device.Text("device_code")}
		}).earning("device_code", "client_id", "client_secret")
	},
	"anonymous": func(r *rig) *probe {
		return r.granting(oauth.GrantAnonymous, "first-party", func() with {
			challenge := r.postJSON(r.paths.Challenge, `{"purpose":"anonymous_request"}`).json.Object("result").Text("token")
			header := oauth.Object{"typ": "vnd.authgear.anonymous-request", "jwk": demoKey(r.t).PublicJWK()}
			return with{"jwt": sign(r.t, "ES256", demoKey(r.t), header, oauth.Object{"challenge": challenge, "action": "auth"})}
		}).earning("jwt")
	},
	"session token": func(r *rig) *probe {
		token := r.login(as("first-party"), lasting).Text("refresh_token")
		return asking(http.MethodPost, r.paths.SessionToken, with{"refresh_token": token}).encoded(asJSON).earning("refresh_token")
	},
	"userinfo": func(r *rig) *probe {
		return asking(http.MethodGet, r.paths.UserInfo, with{"@Authorization": "Bearer " + r.login().Text("access_token")}).earning("@Authorization")
	},
	"introspection": func(r *rig) *probe {
		return asking(http.MethodPost, r.paths.Introspection, as("web"), with{"token": r.login().Text("access_token")}).earning("token", "client_secret")
	},
	"revocation": func(r *rig) *probe {
		return asking(http.MethodPost, r.paths.Revocation, as("web"), with{"token": r.login().Text("access_token")})
	},
	"logout": func(r *rig) *probe {
		return asking(http.MethodGet, r.paths.EndSession, with{
			"id_token_hint": r.login().Text("id_token"), "client_id": "web", "post_logout_redirect_uri": signedOut, "redirect_uri": signedOut,
		})
	},
	"device authorization": func(r *rig) *probe {
		return asking(http.MethodPost, r.paths.DeviceAuthorization, as("web"), with{"scope": "openid"})
	},
	"device verification": func(r *rig) *probe {
		return asking(http.MethodPost, r.paths.DeviceVerification, with{"user_code": r.startDevice().Text("user_code")})
	},
	"registration": func(r *rig) *probe {
		return asking(http.MethodPost, r.paths.Registration, with{"redirect_uris": `["` + callback + `"]`, "client_name": "x"}).encoded(asJSON)
	},
	"challenge": func(r *rig) *probe {
		return asking(http.MethodPost, r.paths.Challenge, with{"purpose": "anonymous_request"}).encoded(asJSON)
	},
	"webfinger": func(r *rig) *probe {
		return asking(http.MethodGet, r.paths.WebFinger, with{"resource": "acct:alice@op.invalid"})
	},
	"resolve": func(r *rig) *probe { return asking(http.MethodGet, r.paths.Resolve) },
	"app":     func(r *rig) *probe { return asking(http.MethodGet, r.paths.App) },
}

// noNetwork keeps a made-up request_uri or jwks_uri from reaching any socket.
type noNetwork struct{}

func (noNetwork) RoundTrip(*http.Request) (*http.Response, error) {
	return nil, errors.New("this test has no network")
}

// startClosed gives a provider that calls nobody, and whose clients have no addresses but callback and signedOut.
func startClosed(t testing.TB, dialectName string) *rig {
	r := start(t, dialectName, fastKeys, func(o *core.Options) { o.Transport = noNetwork{} })
	r.Directory().DeleteClient("dev")
	r.Directory().DeleteClient("native")
	return r
}

// fire sends the probe. Unlike send, it takes bytes that no client library would let through.
func (r *rig) fire(p *probe) reply {
	request := httptest.NewRequest(http.MethodGet, r.BrowserURL(p.path), nil)
	text, contentType := p.text(r.t)
	if p.method == http.MethodGet {
		request.URL.RawQuery = text
	} else {
		request = httptest.NewRequest(p.method, r.BrowserURL(p.path), strings.NewReader(text))
		request.Header.Set("Content-Type", contentType)
	}
	for name, values := range p.params {
		if header, ok := strings.CutPrefix(name, "@"); ok {
			request.Header[http.CanonicalHeaderKey(header)] = values
		}
	}
	return r.deliver(request)
}

func (p *probe) text(t testing.TB) (text, contentType string) {
	form, object := url.Values{}, oauth.Object{}
	for name, values := range p.params {
		if strings.HasPrefix(name, "@") {
			continue
		}
		last := values[len(values)-1]
		if form[name], object[name] = values, last; json.Valid([]byte(last)) {
			object[name] = json.RawMessage(last)
		}
	}
	switch p.encoding {
	case asJSON:
		data, _ := json.Marshal(object)
		return string(data) + p.tail, "application/json"
	case asRequestObject:
		form = merged(with{"client_id": "web", "response_type": "code", "scope": "openid", "redirect_uri": callback})
		form.Set("request", sign(t, jose.None, nil, nil, object))
	case asForm:
	}
	return form.Encode() + p.tail, "application/x-www-form-urlencoded"
}

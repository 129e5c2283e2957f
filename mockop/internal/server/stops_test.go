package server_test

import (
	"crypto/tls"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/server"
)

// stop is a few requests, whatever their answers. Together the stops reach every seam, and
// break every rule that a fault names. Each starts in a new browser, with no consent on record.
type stop struct {
	name  string
	visit func(*tourist)
}

func stopsOf(r *tourist) []stop {
	return slices.Concat(storyStops(), probeStops(r), authorizationStops(), jwtStops(), registrationStops())
}

// probeStops send each sound request, and then spoil it in each general way.
func probeStops(r *tourist) (stops []stop) {
	for _, name := range slices.Sorted(maps.Keys(probes)) {
		r.arrive()
		sound := probes[name](r.rig)
		if sound == nil {
			continue
		}
		add := func(how string, spoil func(*tourist, *probe)) {
			stops = append(stops, stop{name + ", " + how, func(r *tourist) {
				p := probes[name](r.rig)
				spoil(r, p)
				r.walk(r.fire(p))
			}})
		}
		add("sound", func(*tourist, *probe) {})
		add("twice", func(r *tourist, p *probe) { r.fire(p) })
		add("too late", func(r *tourist, _ *probe) { r.Clock.Advance(400 * 24 * time.Hour) })
		add("in another browser", func(r *tourist, _ *probe) { r.newBrowser() })
		add("by PATCH", func(_ *tourist, p *probe) { p.method = http.MethodPatch })
		add("by Basic too", func(_ *tourist, p *probe) { p.params.Set("@Authorization", "Basic d2ViOndlYi1zZWNyZXQ=") })
		add("with bad Basic", func(_ *tourist, p *probe) { p.params.Set("@Authorization", "Basic !") })
		for _, client := range []string{"web2", "spa", "code-only"} {
			if sound.params.Has("client_id") {
				add("as "+client, func(_ *tourist, p *probe) {
					p.params.Del("client_secret")
					maps.Copy(p.params, merged(as(client)))
				})
			}
		}
		for _, param := range slices.Sorted(maps.Keys(sound.params)) {
			add("without "+param, func(_ *tourist, p *probe) { p.params.Del(param) })
			add("with a made-up "+param, func(_ *tourist, p *probe) { p.params.Set(param, "made-up") })
			add("with "+param+" twice", func(_ *tourist, p *probe) { p.params.Add(param, p.params.Get(param)) })
		}
	}
	return stops
}

// authorizationStops send each request without a session and with one, and use the code.
func authorizationStops() (stops []stop) {
	noPKCE := with{"code_challenge": "", "code_challenge_method": ""}
	for _, changes := range [][]with{
		{{"prompt": "none"}}, {{"prompt": "login"}}, {{"prompt": "consent"}}, {{"prompt": "select_account"}}, {{"prompt": "none login"}},
		{{"max_age": "0"}}, {{"max_age": "soon"}}, {{"claims": "["}}, {{"id_token_hint": "made-up"}}, {{"login_hint": "https://authgear.com/login_hint?type=made-up"}},
		{{"acr_values": "urn:mockop:acr:mfa"}}, {{"claims": `{"id_token":{"acr":{"essential":true,"value":"made-up"}}}`}},
		{{"claims": `{"id_token":{"sub":{"value":"usr_bob"}},"userinfo":{"email":null}}`}},
		{{"scope": "openid profile email address phone offline_access"}}, {{"scope": "profile"}}, {{"scope": `openid "`}},
		{{"scope": "openid https://authgear.com/scopes/full-access"}},
		{{"resource": api}}, {{"resource": "#"}}, {{"resource": "https://other.invalid"}}, {{"audience": "made-up"}},
		{{"org": "org_acme"}}, {{"org": "org_initech"}}, {{"org": "org_acme"}, as("web-no-orgs")}, {{"org": "org_globex"}, as("web-acme-only")},
		{as("web-no-orgs")}, {noPKCE}, {noPKCE, as("spa")}, {{"code_challenge_method": "plain"}},
		{{"response_mode": "made-up"}}, {{"response_mode": "fragment"}}, {{"response_mode": "web_message"}}, {{"response_type": "none"}},
		{as("code-only"), {"response_type": "token"}}, {{"request_uri": "http://localhost/request"}},
		{as("implicit"), {"response_type": "code id_token token"}}, {as("implicit"), {"response_type": "id_token", "nonce": ""}},
		{as("implicit"), {"response_type": "token", "response_mode": "query"}}, {as("implicit"), {"response_type": "token", "scope": "openid offline_access"}},
		{as("native"), {"redirect_uri": "http://127.0.0.1:1/callback"}},
	} {
		stops = append(stops, stop{fmt.Sprint("authorization with ", changes), func(r *tourist) {
			r.userInfo(r.exchange(r.authorize(changes...).Get("code"), changes...).json)
			r.code(as("first-party"))
			r.Clock.Advance(time.Minute)
			r.authorize(changes...)
		}})
	}
	return stops
}

// jwtStops send assertions and request objects with each claim wrong, and with each wrong signature.
func jwtStops() (stops []stop) {
	type spoilt struct {
		alg     string
		foreign bool
		changes oauth.Object
	}
	jwts := []spoilt{{alg: "ES256"}, {alg: "ES256", foreign: true}, {alg: "RS256", foreign: true}, {alg: jose.None}}
	for _, changes := range []oauth.Object{
		{"iss": "made-up"}, {"sub": nil}, {"aud": "made-up"}, {"client_id": "made-up"}, {"jti": nil}, {"exp": nil}, {"exp": 1}, {"nbf": 1 << 40},
	} {
		jwts = append(jwts, spoilt{alg: "ES256", changes: changes})
	}
	for _, jwt := range jwts {
		stops = append(stops, stop{fmt.Sprintf("JWTs %+v", jwt), func(r *tourist) {
			signed := func(issuer, subject string, more oauth.Object) string {
				key := demoKey(r.t)
				if jwt.foreign {
					key = jose.Foreign(jwt.alg)
				}
				claims := r.assertion(issuer, subject, jwt.changes)
				claims.Merge(more)
				return sign(r.t, jwt.alg, key, nil, claims)
			}
			keyed := with{"client_id": "keyed", "client_secret": "", "client_assertion_type": assertionType}
			r.token(keyed, with{"grant_type": oauth.GrantClientCredentials, "client_assertion": signed("keyed", "keyed", nil)})
			r.token(keyed, with{
				"grant_type": oauth.GrantJWTBearer, "assertion": signed("https://issuer.invalid", "alice", nil),
				"client_assertion": sign(r.t, "ES256", demoKey(r.t), nil, r.assertion("keyed", "keyed", nil)),
			})
			request := oauth.Object{}
			if !jwt.changes.Has("aud") {
				request["aud"] = r.Issuer()
			}
			r.ask(as("keyed"), with{"request": signed("keyed", "keyed", request)})
		}})
	}
	return stops
}

// registrationStops register a client, and take one that is accepted through its life.
func registrationStops() (stops []stop) {
	uris := func(addresses ...string) []string { return addresses }
	keys := oauth.Object{"keys": []any{}}
	for _, changes := range []oauth.Object{
		{"userinfo_signed_response_alg": "ES256", "subject_type": "pairwise", "grant_types": []string{oauth.GrantCode, oauth.GrantRefresh}},
		{"backchannel_logout_uri": "http://localhost:3000/back?a=b", "frontchannel_logout_uri": "http://localhost:3000/front?a=b"},
		{"request_object_signing_alg": "HS512", "client_name": "x", "logo_uri": "https://app.invalid/logo"},
		{"token_endpoint_auth_method": oauth.AuthSecretJWT, "token_endpoint_auth_signing_alg": "HS512"},
		{"redirect_uris": nil}, {"redirect_uris": uris("/relative")}, {"redirect_uris": uris(callback + "#a")}, {"redirect_uris": uris("http://app.invalid")},
		{"redirect_uris": uris("http://app.invalid"), "application_type": "native"}, {"redirect_uris": uris("app:/a"), "application_type": "native"},
		{"redirect_uris": uris("https://a.invalid", "https://b.invalid"), "subject_type": "pairwise"},
		{"sector_identifier_uri": "https://localhost/sector", "subject_type": "pairwise"}, {"sector_identifier_uri": "http://app.invalid"},
		{"response_types": []string{"token"}}, {"response_types": []string{"token"}, "grant_types": []string{oauth.GrantCode}},
		{"response_types": []string{"made-up"}}, {"grant_types": []string{"made-up"}}, {"token_endpoint_auth_method": "made-up"},
		{"id_token_signed_response_alg": "made-up"}, {"subject_type": "made-up"}, {"client_name": 1}, {"jwks": keys, "jwks_uri": "https://app.invalid"},
		{"initiate_login_uri": "http://app.invalid"}, {"logo_uri": "javascript:x"}, {"backchannel_logout_uri": "#"},
	} {
		stops = append(stops, stop{fmt.Sprint("registration with ", changes), func(r *tourist) {
			client := r.register(changes)
			app, id := credentials(client), client.Text("client_id")
			defer r.Directory().DeleteClient(id)
			secret := jose.Secret(client.Text("client_secret"))
			r.ask(app, with{"request": sign(r.t, "HS256", secret, nil, oauth.Object{})})
			r.token(with{
				"client_id": id, "client_secret": "", "client_assertion_type": assertionType,
				"client_assertion": sign(r.t, "HS256", secret, nil, r.assertion(id, id, nil)),
			})
			tokens := r.login(app)
			r.userInfo(tokens)
			r.refresh(tokens, app)
			r.get(r.paths.EndSession, with{"id_token_hint": tokens.Text("id_token")})
		}})
	}
	return stops
}

// storyStops are the requests that depend on earlier ones.
func storyStops() []stop {
	return []stop{
		{"every path", func(r *tourist) {
			for _, path := range slices.Sorted(maps.Values(r.paths.Endpoints())) {
				r.send(http.MethodGet, path, "", "Origin", "https://app.invalid")
				r.send(http.MethodOptions, path, "", "Origin", "https://app.invalid")
				r.postJSON(path, "[")
			}
			_, _ = r.Mint(server.Order{User: "alice"})
		}},
		{"a TLS connection", func(r *tourist) {
			context := fault.NewContext()
			context.HTTP = &http.Request{}
			run := r.Faults.Begin(&context)
			fault.Through(&run, &fault.Connection{TLS: &tls.Config{}}, func(f *fault.Fault) fault.Edit[fault.Connection] { return f.Connection })
			r.acted = r.acted || run.Used() != nil
		}},
		{"refreshes", func(r *tourist) {
			tokens := r.login(as("spa"), lasting)
			for _, changes := range []with{{"scope": "openid phone"}, {"resource": "https://other.invalid"}, {"scope": "openid"}} {
				r.refresh(tokens, as("spa"), changes)
			}
			r.introspect(tokens.Text("refresh_token"))
		}},
		{"revoked tokens", func(r *tourist) {
			tokens := r.login(lasting)
			for _, name := range []string{"access_token", "refresh_token"} {
				r.post(r.paths.Revocation, as("web"), with{"token": tokens.Text(name), "token_type_hint": "made-up"})
				r.introspect(tokens.Text(name))
			}
			r.userInfo(tokens)
			r.refresh(tokens)
		}},
		{"tokens at UserInfo", func(r *tourist) {
			r.userInfo(r.token(as("service"), with{"grant_type": oauth.GrantClientCredentials}).json)
			r.userInfo(oauth.Object{"access_token": "made-up"})
			token := r.login().Text("access_token")
			r.post(r.paths.UserInfo, with{"access_token": token})
			r.send(http.MethodPost, r.paths.UserInfo, "access_token="+token, "Authorization", "Bearer "+token)
		}},
		{"a wrong verifier", func(r *tourist) { r.exchange(r.code(), with{"code_verifier": verifier + "x"}) }},
		{"a denial", func(r *tourist) {
			r.submit(r.submit(r.ask(), with{"username": "alice", "password": "password"}), with{"decision": "deny"})
		}},
		{"another user's hint", func(r *tourist) {
			hint := with{"id_token_hint": r.login().Text("id_token")}
			r.newBrowser()
			r.user = "bob"
			r.code()
			r.authorize(hint)
			r.submit(r.get(r.paths.EndSession, hint), nil)
		}},
		{"a forged hint", func(r *tourist) {
			token := r.login().Text("id_token")
			hint := with{"id_token_hint": token[:strings.LastIndex(token, ".")+1] + strings.Repeat("A", 86)}
			r.ask(hint)
			r.get(r.paths.EndSession, hint)
		}},
		{"a logout of no client", func(r *tourist) { r.get(r.paths.EndSession, with{"post_logout_redirect_uri": signedOut}) }},
		{"a step-up", func(r *tourist) {
			r.Expect(r.Directory().PutUser(directory.User{Username: "tess", TOTPSecret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"})).To(Succeed())
			r.user = "tess"
			r.submit(r.walk(r.ask(with{"acr_values": r.Settings().Login.MultiFactorACR})), with{"otp": "made-up"})
		}},
		{"devices", func(r *tourist) {
			poll := func(device oauth.Object) {
				r.token(with{"grant_type": oauth.GrantDevice, "device_code": device.Text("device_code")})
			}
			device := r.startDevice()
			poll(device)
			poll(device)
			r.get(r.paths.DeviceVerification, with{"user_code": device.Text("user_code")})
			page := r.post(r.paths.DeviceVerification, with{"user_code": device.Text("user_code")})
			r.submit(r.submit(page, with{"username": "alice", "password": "password"}), with{"decision": "deny"})
			poll(device)
		}},
		{"a registration's life", func(r *tourist) {
			client := r.register(nil)
			id := client["client_id"]
			r.manage(client, http.MethodGet, "")
			for _, token := range []string{"", "made-up"} {
				r.manage(oauth.Object{"registration_client_uri": client["registration_client_uri"], "registration_access_token": token}, http.MethodGet, "")
			}
			for _, changes := range []oauth.Object{
				{}, {"client_id": id, "client_secret": "made-up"}, {"client_id": id, "client_id_issued_at": 1},
				{"client_id": id, "redirect_uris": []string{callback + "#a"}}, {"client_id": id, "client_secret": client["client_secret"]},
			} {
				r.manage(client, http.MethodPut, metadata(changes))
			}
			r.manage(client, http.MethodDelete, "")
			r.manage(client, http.MethodGet, "")
		}},
		{"anonymous requests", func(r *tourist) {
			header := func(typ string) oauth.Object {
				return oauth.Object{"typ": typ, "kid": "k", "jwk": demoKey(r.t).PublicJWK()}
			}
			for _, jwt := range []string{
				sign(r.t, "ES256", demoKey(r.t), header("JWT"), oauth.Object{}),
				sign(r.t, "ES256", jose.Foreign("ES256"), header("vnd.authgear.anonymous-request"), oauth.Object{}),
			} {
				r.token(as("first-party"), with{"grant_type": oauth.GrantAnonymous, "jwt": jwt})
			}
			challenge := r.postJSON(r.paths.Challenge, `{"purpose":"anonymous_request"}`).json.Object("result").Text("token")
			r.Clock.Advance(10 * time.Minute)
			jwt := sign(r.t, "ES256", demoKey(r.t), header("vnd.authgear.anonymous-request"), oauth.Object{"challenge": challenge, "action": "auth"})
			r.token(as("first-party"), with{"grant_type": oauth.GrantAnonymous, "jwt": jwt})
		}},
		{"an app session token", func(r *tourist) {
			refresh := with{"refresh_token": r.login(as("first-party"), lasting).Text("refresh_token")}
			token := r.post(r.paths.SessionToken, refresh).json.Object("result").Text("session_token")
			for range 2 {
				r.newBrowser()
				r.ask(as("first-party"), with{"login_hint": "https://authgear.com/login_hint?type=session_token&session_token=" + token})
			}
		}},
	}
}

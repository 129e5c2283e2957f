package fault

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// editIDToken is a fault that changes the claims of ID tokens.
func editIDToken(name, summary string, edit func(*Context, oauth.Object)) Fault {
	return Fault{Name: name, Summary: summary, IDToken: func(c *Context, t *JWT) { edit(c, t.Claims) }}
}

// changeMember replaces a member that is there.
func changeMember(name string, change func(*Context, any) any) func(*Context, oauth.Object) {
	return func(c *Context, o oauth.Object) {
		if o.Has(name) {
			o[name] = change(c, o[name])
		}
	}
}

func changeText(name string, change func(string) string) func(*Context, oauth.Object) {
	return func(_ *Context, o oauth.Object) {
		if text := o.Text(name); text != "" {
			o[name] = change(text)
		}
	}
}

func setTime(name string, offset time.Duration) func(*Context, oauth.Object) {
	return func(c *Context, o oauth.Object) { o[name] = c.Now.Add(offset).Unix() }
}

func inMilliseconds(name string) func(*Context, oauth.Object) {
	return func(_ *Context, o oauth.Object) {
		if moment, ok := o.Time(name); ok {
			o[name] = moment.UnixMilli()
		}
	}
}

func inRFC3339(name string) func(*Context, oauth.Object) {
	return func(_ *Context, o oauth.Object) {
		if moment, ok := o.Time(name); ok {
			o[name] = moment.UTC().Format(time.RFC3339)
		}
	}
}

// onlyWhen limits a row.
func onlyWhen(when func(*Context) bool, row Fault) Fault {
	row.When = when
	return row
}

func throughBrowser(c *Context) bool { return c.Endpoint == Authorization || c.Endpoint == Interaction }

func redeemingHybridCode(c *Context) bool {
	return c.GrantType() == oauth.GrantCode && len(c.Auth.ResponseType) > 1
}

func idTokenFaults() []Fault {
	return []Fault{
		onlyWhen(func(c *Context) bool { return redeemingHybridCode(c) && c.Auth.ResponseType.Has("id_token") },
			editJSON(Token, "id-token-not-repeated", "The token response has no ID token if one came through the browser.", dropMember("id_token"))),
		editIDToken("id-token-wrong-issuer", "ID tokens name another issuer.", setMember("iss", otherIssuer)),
		editIDToken("id-token-issuer-extra-slash", "ID tokens add a slash to the issuer.", changeText("iss", func(iss string) string { return iss + "/" })),
		editIDToken("id-token-no-issuer", "ID tokens have no iss.", dropMember("iss")),
		editIDToken("id-token-no-subject", "ID tokens have no sub.", dropMember("sub")),
		editIDToken("id-token-long-subject", "The sub of ID tokens is longer than 255 characters.",
			changeText("sub", func(sub string) string { return sub + strings.Repeat("0", 255) })),
		editIDToken("id-token-wrong-audience", "ID tokens are addressed to another client.", setMember("aud", "another-client")),
		editIDToken("id-token-no-audience", "ID tokens have no aud.", dropMember("aud")),
		editIDToken("id-token-wrong-azp", "ID tokens name another client in azp.", setMember("azp", "another-client")),
		editIDToken("id-token-expired", "ID tokens have expired when they are issued.", setTime("exp", -time.Hour)),
		editIDToken("id-token-no-expiry", "ID tokens have no exp.", dropMember("exp")),
		editIDToken("id-token-expiry-in-milliseconds", "The exp of ID tokens counts milliseconds.", inMilliseconds("exp")),
		editIDToken("id-token-expiry-as-text", "The exp of ID tokens is a date in a string.", inRFC3339("exp")),
		editIDToken("id-token-no-iat", "ID tokens have no iat.", dropMember("iat")),
		editIDToken("id-token-iat-in-local-time", "The iat of ID tokens is two hours ahead.", setTime("iat", 2*time.Hour)),
		editIDToken("id-token-not-yet-valid", "ID tokens have an nbf that is an hour away.", setTime("nbf", time.Hour)),
		editIDToken("id-token-wrong-nonce", "ID tokens carry another nonce.", changeText("nonce", func(string) string { return oauth.Random() })),
		editIDToken("id-token-no-nonce", "ID tokens lack the request's nonce.", dropMember("nonce")),
		onlyWhen(throughBrowser, editIDToken("id-token-no-nonce-in-browser", "ID tokens that come through the browser lack the nonce.", dropMember("nonce"))),
		editIDToken("id-token-nonce-still-encoded", "The nonce of ID tokens is left URL-encoded.", changeText("nonce", url.QueryEscape)),
		editIDToken("id-token-nonce-truncated", "The nonce of ID tokens is cut to 64 characters.",
			changeText("nonce", func(nonce string) string { return nonce[:min(len(nonce), 64)] })),
		editIDToken("id-token-empty-nonce", "ID tokens have an empty nonce when none was sent.",
			func(_ *Context, claims oauth.Object) { claims["nonce"] = claims.Text("nonce") }),
		editIDToken("id-token-amr-as-string", "The amr of ID tokens is a string.",
			changeMember("amr", func(c *Context, _ any) any { return c.Grant.Login.Methods.String() })),
		{
			Name: "id-token-repeated-claim", Summary: "ID tokens have sub twice, as when a mapper adds a claim that is already there.",
			IDToken: func(_ *Context, t *JWT) {
				t.Signed = func(compact string) string {
					header, _ := json.Marshal(t.Header)
					claims, _ := json.Marshal(t.Claims)
					again, _ := json.Marshal(oauth.Object{"sub": t.Claims["sub"]})
					signed, _ := jose.SignJSON(t.Alg, t.Key, header, slices.Concat(claims[:len(claims)-1], []byte(","), again[1:]))
					return cmp.Or(signed, compact)
				}
			},
		},
		{
			Name: "id-token-require-auth-time-ignored", Summary: "A client's require_auth_time is ignored, and auth_time is sent on request only.",
			Policy: func(s *dialect.Settings) { s.Claims.AuthTimeOnRequest = true },
			Client: func(_ *Context, client *directory.Client) { client.RequireAuthTime = false },
			At:     At(Authorization, Interaction, Token),
		},
		asLegal(editIDToken("legal-second-audience", "ID tokens have a second audience, and an nbf.", func(c *Context, claims oauth.Object) {
			claims["aud"], claims["nbf"] = []string{"https://api.example.com", c.Client.ID}, c.Now.Unix()
		})),
	}
}

func idTokenBindingFaults() []Fault {
	another := func(hash string) string { return jose.HalfHash("RS256", hash) }
	// rehash remakes the at_hash of a token response's ID token, which is issued after its access token.
	rehash := func(name, summary string, applies func(alg string) bool) Fault {
		return Fault{Name: name, Summary: summary, At: At(Token), Response: func(c *Context, r *Response) {
			token, err := jose.Parse(r.JSON.Text("id_token"))
			if err != nil || !jose.IsAsymmetric(token.Alg()) || !applies(token.Alg()) {
				return
			}
			token.Claims["at_hash"] = jose.HalfHash("RS256", r.JSON.Text("access_token"))
			if signed, err := jose.Sign(token.Alg(), c.Keys.Current(token.Alg()), token.Header, token.Claims); err == nil {
				r.Set("id_token", signed)
			}
		}}
	}
	return []Fault{
		editIDToken("id-token-no-at-hash", "ID tokens have no at_hash, even through the browser.", dropMember("at_hash")),
		editIDToken("id-token-wrong-at-hash", "The at_hash of ID tokens does not fit the access token.", changeText("at_hash", another)),
		editIDToken("id-token-padded-at-hash", "The at_hash of ID tokens is padded.", changeText("at_hash", padBase64)),
		rehash("id-token-at-hash-always-sha256", "At the token endpoint, at_hash uses SHA-256 whatever the algorithm.", func(string) bool { return true }),
		rehash("id-token-eddsa-at-hash-sha256", "At the token endpoint, at_hash uses SHA-256 for EdDSA.", func(alg string) bool { return alg == "EdDSA" }),
		editIDToken("id-token-no-c-hash", "ID tokens have no c_hash.", dropMember("c_hash")),
		editIDToken("id-token-wrong-c-hash", "The c_hash of ID tokens does not fit the code.", changeText("c_hash", another)),
		onlyWhen(throughBrowser, editIDToken("id-token-username-in-browser", "ID tokens that come through the browser have the user's name as sub.",
			func(c *Context, claims oauth.Object) { claims["sub"] = c.User.Username })),
		onlyWhen(redeemingHybridCode, editIDToken("id-token-hybrid-loses-amr", "The second ID token of a hybrid flow lacks amr.", dropMember("amr"))),
	}
}

func padBase64(text string) string {
	last := len(text) - strings.LastIndex(text, ".") - 1
	return text + strings.Repeat(string(base64.StdPadding), (4-last%4)%4)
}

package check

import (
	"fmt"
	"mime"
	"strings"
	"unicode/utf8"

	"github.com/opvet/opvet/rpclient"
)

const asideLimit = 160 // characters of a provider's own words in a reason

// Reply is the provider's answer to a direct request.
type Reply struct {
	*rpclient.Reply
	op *Session
}

// OK reports whether the status is 2xx.
func (r *Reply) OK() bool { return r.Status/100 == 2 }

// Grants reports whether the reply holds a token of any kind.
func (r *Reply) Grants() bool {
	return r.JSON.String("access_token") != "" || r.JSON.String("id_token") != "" || r.JSON.String("refresh_token") != ""
}

// MediaType is the Content-Type in lower case, without parameters.
func (r *Reply) MediaType() string {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return mediaType
}

// Object is set-up: the body of a successful reply. A signed body, as from
// UserInfo, gives its claims.
func (r *Reply) Object() Object {
	if r.OK() && r.JSON != nil {
		return r.JSON
	}
	if signed, err := rpclient.ParseJWT(strings.TrimSpace(string(r.Body))); r.OK() && err == nil {
		return signed.Claims
	}
	r.op.Abort("a request for set-up gave no JSON object, but %s", r)
	return nil
}

// JWT is set-up: the whole body as a token.
func (r *Reply) JWT() *Token {
	return r.op.token("signed answer", strings.TrimSpace(string(r.Body)), r.exchanges())
}

// String sums the reply up, as the object of a sentence.
func (r *Reply) String() string {
	switch code := r.JSON.String("error"); {
	case r.Status == 0:
		return "a dropped connection"
	case code != "":
		return strings.TrimSpace(fmt.Sprintf("status %d with the error %s %s", r.Status, code, aside(r.JSON.String("error_description"))))
	case r.Grants():
		return fmt.Sprintf("status %d with tokens", r.Status)
	case r.JSON == nil && len(r.Body) > 0:
		return fmt.Sprintf("status %d with a body that is not a JSON object", r.Status)
	default:
		return fmt.Sprintf("status %d", r.Status)
	}
}

func (r *Reply) refusal() bool                   { return r.Refuses() }
func (r *Reply) session() *Session               { return r.op }
func (r *Reply) exchanges() []*rpclient.Exchange { return []*rpclient.Exchange{r.Exchange} }

// aside quotes a provider's words. It cuts between words only: part of a secret
// would no longer be recognised and masked.
func aside(text string) string {
	var kept []string
	length := 0
	for _, word := range strings.Fields(text) {
		if length += utf8.RuneCountInString(word) + 1; length > asideLimit {
			kept = append(kept, "…")
			break
		}
		kept = append(kept, word)
	}
	if kept == nil {
		return ""
	}
	return "(“" + strings.Join(kept, " ") + "”)"
}

// Tokens is a token response that held an access token.
type Tokens struct {
	// Reply is the token response, and Response the authorization before it, if any.
	Reply    *Reply
	Response *Response

	Access, Refresh, ID string
}

// Tokens is set-up: the tokens in a reply, which must include an access token.
func (r *Reply) Tokens() *Tokens {
	if r.JSON.String("access_token") == "" {
		r.op.Abort("a token request for set-up gave no access token, but %s", r)
	}
	return &Tokens{Reply: r, Access: r.JSON.String("access_token"), Refresh: r.JSON.String("refresh_token"), ID: r.JSON.String("id_token")}
}

// IDToken is set-up: the ID token taken apart.
func (t *Tokens) IDToken() *Token { return t.Reply.op.token("ID token", t.ID, t.Reply.exchanges()) }

// AccessToken is set-up: the access token taken apart, where it is a JWT.
func (t *Tokens) AccessToken() *Token {
	return t.Reply.op.token("access token", t.Access, t.Reply.exchanges())
}

// RefreshToken is set-up: the refresh token taken apart, where it is a JWT.
func (t *Tokens) RefreshToken() *Token {
	return t.Reply.op.token("refresh token", t.Refresh, t.Reply.exchanges())
}

// Token is a JWT that the provider issued, not verified.
type Token struct {
	*rpclient.JWT
	// Name is what a finding calls it, such as "ID token".
	Name string

	op     *Session
	source []*rpclient.Exchange
}

// TokenIn is set-up: any JWT taken apart, with the exchange that carried it.
func (op *Session) TokenIn(exchange *rpclient.Exchange, name, raw string) *Token {
	return op.token(name, raw, []*rpclient.Exchange{exchange})
}

func (op *Session) token(name, raw string, source []*rpclient.Exchange) *Token {
	if raw == "" {
		op.Abort("there is no %s to look at", name)
	}
	parsed, err := rpclient.ParseJWT(raw)
	if err != nil {
		op.Abort("the %s is not a JWT: %v", name, err)
	}
	return &Token{JWT: parsed, Name: name, op: op, source: source}
}

func (t *Token) refusal() bool                   { return false }
func (t *Token) session() *Session               { return t.op }
func (t *Token) exchanges() []*rpclient.Exchange { return t.source }

package authorize

import (
	"encoding/json"
	"strconv"

	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// loginParameterRules read the parameters that say how, and who, is to sign in.
var loginParameterRules = []rule{
	{Name: "authorize.nonce-present", Spec: "OIDC Core 3.2.2.1", Check: func(r *request) *oauth.Error {
		if bringsIDToken(r.Call) {
			return r.Require("nonce")
		}
		return nil
	}},
	{Name: "prompt.none-stands-alone", Spec: "OIDC Core 3.1.2.1", Check: func(r *request) *oauth.Error {
		prompt := oauth.ParseList(r.Param("prompt"))
		r.Auth.Prompt = prompt.Keep(oauth.List(r.Settings.Authorize.Prompts).Has)
		if prompt.Has("none") && len(prompt) > 1 {
			r.Auth.Prompt = r.Auth.Prompt.Without("none")
			return oauth.InvalidRequest("prompt=none cannot be combined with another value")
		}
		return nil
	}},
	{Name: "max-age.syntax", Spec: "OIDC Core 3.1.2.1", Check: func(r *request) *oauth.Error {
		if !r.Settings.Authorize.MaxAge {
			return nil
		}
		if r.Auth.MaxAge = r.Client.DefaultMaxAge; r.Param("max_age") == "" {
			return nil
		}
		seconds, err := strconv.ParseInt(r.Param("max_age"), 10, 64)
		if err != nil || seconds < 0 {
			return oauth.InvalidRequest("max_age must be a whole number of seconds, 0 or more")
		}
		r.Auth.MaxAge = &seconds
		return nil
	}},
	{Name: "claims.syntax", Spec: "OIDC Core 5.5", Check: func(r *request) *oauth.Error {
		refusal := r.readClaims()
		r.readACR()
		return refusal
	}},
	{Name: "authorize.hint-valid", Spec: "OIDC Core 3.1.2.2", Check: func(r *request) *oauth.Error {
		claims, refusal := tokens.ReadHint(r.Call)
		if refusal != nil {
			refusal.Description += " (" + refusal.Rule + ")"
		} else if claims != nil {
			r.Auth.HintedSubject = claims.Text("sub")
		}
		return refusal
	}},
	{Name: "login-hint.valid", Spec: "Authgear, login_hint", Check: (*request).readLoginHint},
}

func (r *request) readClaims() *oauth.Error {
	if r.Param("claims") == "" || !r.Settings.Claims.Parameter {
		return nil
	}
	// Each claim maps to null or to an object.
	var shape *struct {
		IDToken  map[string]*struct{} `json:"id_token"`
		UserInfo map[string]*struct{} `json:"userinfo"`
	}
	text := []byte(r.Param("claims"))
	claims, err := oauth.ParseObject(text)
	if err != nil || json.Unmarshal(text, &shape) != nil {
		return oauth.InvalidRequest(`claims must be a JSON object such as {"userinfo":{"name":null}}`)
	}
	r.Auth.IDTokenClaims, r.Auth.UserInfoClaims = claims.Object("id_token"), claims.Object("userinfo")
	r.Auth.HintedSubject = r.Auth.IDTokenClaims.Object("sub").Text("value") // OIDC Core 5.5.1
	if claims.Has("userinfo") && r.Auth.ResponseType.String() == "id_token" {
		return oauth.InvalidRequest("claims for userinfo need a response type that brings an access token")
	}
	return nil
}

// readACR takes the most specific of the three ways to ask for an acr.
func (r *request) readACR() {
	claim := r.Auth.IDTokenClaims.Object("acr")
	for _, values := range []oauth.List{
		claim.Texts("values"), claim.Texts("value"), oauth.ParseList(r.Param("acr_values")), r.Client.DefaultACRValues,
	} {
		if len(values) > 0 {
			r.Auth.ACRValues = values
			return
		}
	}
}

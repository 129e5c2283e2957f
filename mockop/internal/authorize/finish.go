package authorize

import (
	"fmt"
	"net/url"

	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// finish ends the flow with a grant, or with the refusal. A flow ends once, however often its last form is posted.
func (f *flow) finish(refusal *oauth.Error) *oauth.Error {
	if f.id != "" {
		if _, ok := f.Store.Interactions.Take(f.id); !ok {
			return staleInteraction()
		}
	}
	switch {
	case f.Auth.DeviceCode != "":
		return f.finishDevice(refusal)
	case refusal != nil:
		return sendError(f.Call, refusal)
	}
	f.grant()
	return send(f.Call, f.issue(), f.session)
}

func (f *flow) grant() *store.Grant {
	if f.consented {
		f.rememberConsent()
	}
	f.Store.Sessions.Update(f.session.Login.SessionID, func(s *store.Session) {
		if !s.Clients.Has(f.Client.ID) {
			s.Clients = s.Clients.With(f.Client.ID)
		}
	})
	return f.NewGrant(&store.Grant{
		ClientID: f.Client.ID, Login: f.session.Login, ACR: f.acr(),
		Scope: f.Auth.Scope, Audience: f.Auth.Audience, Org: f.Auth.Org, Request: f.Auth,
	})
}

// issue makes what the response type asks for.
func (f *flow) issue() url.Values {
	params, responseType, record := url.Values{}, f.Auth.ResponseType, tokens.For(f.Grant)
	if responseType.Has("code") {
		code := store.Code{Grant: f.Grant, Expires: f.Now.Add(f.Client.Lifetimes(f.Settings).Code.Std())}
		params.Set("code", f.NewSecret("code"))
		f.Store.Codes.Put(params.Get("code"), code, code.Expires.Add(store.Afterlife))
	}
	if responseType.Has("token") {
		for name, value := range tokens.Response(f.Call, &record, oauth.ParseList(f.AuthParam("scope"))) {
			params.Set(name, fmt.Sprint(value))
		}
	}
	if bringsIDToken(f.Call) {
		params.Set("id_token", tokens.ID(f.Call, &record, tokens.Binding{
			Nonce: f.AuthParam("nonce"), AccessToken: params.Get("access_token"), Code: params.Get("code"),
			Alone: !params.Has("code") && !params.Has("access_token"),
		}))
	}
	return params
}

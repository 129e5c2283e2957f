package rpclient_test

import (
	"context"
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/opvet/opvet/rpclient"
)

func sentAs(t *testing.T, request rpclient.Request) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = io.WriteString(w, strings.Join([]string{r.Method, r.RequestURI, r.Header.Get("Authorization"), string(body)}, "|"))
	}))
	defer server.Close()
	transport, _ := rpclient.NewTransport(rpclient.Network{})
	request.URL = server.URL + request.URL
	reply, err := transport.Send(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return string(reply.Body)
}

func TestRequestsAreSentAsEdited(t *testing.T) {
	basic, _ := rpclient.Client{ID: "a:b", Secret: "c +%", AuthMethod: rpclient.SecretBasic}.Credentials("", time.Now())
	code := rpclient.CodeRequest("/token?tenant=1", "a+b", "", "")
	for want, request := range map[string]rpclient.Request{
		"POST|/token?tenant=1||code=a%2Bb&grant_type=authorization_code":       code,
		"POST|/token?tenant=1||code=x&grant_type=authorization_code&code=y":    code.With(rpclient.Set("code", "x"), rpclient.Add("code", "y")),
		"GET|/token?tenant=1&code=a%2Bb||":                                     code.With(rpclient.Remove("grant_type"), rpclient.Method("GET")),
		"POST|/token||grant_type=refresh_token&refresh_token=r":                rpclient.RefreshRequest("/token", "r"),
		"POST|/token|Basic YSUzQWI6YyslMkIlMjU=|grant_type=client_credentials": rpclient.ClientCredentialsRequest("/token").With(basic),
	} {
		if got := sentAs(t, request); got != want {
			t.Errorf("sent %s, want %s", got, want)
		}
	}
}

func TestVerifyKnowsThePublishedExample(t *testing.T) {
	// RFC 7515 A.3.
	key := rpclient.Object{"kty": "EC", "crv": "P-256", "x": "f83OJ3D2xF1Bg8vub9tLe1gHMzV76e8Tus9uPHvRVEU", "y": "x_FEzRu9m36HLN_tue659LNpXW6pCyStikYjKIWI5a0"}
	token, err := rpclient.ParseJWT("eyJhbGciOiJFUzI1NiJ9" +
		".eyJpc3MiOiJqb2UiLA0KICJleHAiOjEzMDA4MTkzODAsDQogImh0dHA6Ly9leGFtcGxlLmNvbS9pc19yb290Ijp0cnVlfQ" +
		".DtEhU3ljbEg8L38VWAfUAqOyKAM6-Xx-F4GawxaepmXFCgfTjDxw5djxLa8ISlSApmWQxfKTUJqPP3-Kg6NU1Q")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := token.Verify([]rpclient.Object{key}, ""); err != nil {
		t.Error(err)
	}
}

func TestOnlyTheSigningKeyVerifies(t *testing.T) {
	for _, alg := range []string{"RS256", "PS384", "ES256", "ES384", "ES512", "EdDSA"} {
		key, _ := rpclient.NewKey(alg)
		other, _ := rpclient.NewKey(alg)
		raw, err := key.Sign(nil, rpclient.Object{"sub": "x"})
		if err != nil {
			t.Fatal(err)
		}
		token, _ := rpclient.ParseJWT(raw)
		broken := []rpclient.Object{{}, {"kty": "OKP", "crv": "Ed25519", "x": "AA"}, {"kty": "RSA", "n": "", "e": 3}, other.Public()}
		if _, err := token.Verify(broken, ""); err == nil {
			t.Errorf("%s: verified by the wrong key", alg)
		}
		if found, err := token.Verify(append(broken, key.Public()), ""); err != nil || found.String("kid") != key.ID {
			t.Errorf("%s: %v, %v", alg, found, err)
		}
	}
	for key, valid := range map[*rpclient.Key]bool{
		rpclient.SecretKey("HS512", "secret"): true, rpclient.SecretKey("HS512", "other"): false, {Alg: "none"}: false,
	} {
		raw, _ := key.Sign(nil, rpclient.Object{})
		token, _ := rpclient.ParseJWT(raw)
		if _, err := token.Verify(nil, "secret"); (err == nil) != valid {
			t.Errorf("%s: %v", key.Alg, err)
		}
	}
}

func TestObjectsKeepTypesApart(t *testing.T) {
	object, err := rpclient.ParseObject([]byte(`{"text": "60", "number": 60, "nothing": null}`))
	if err != nil || object["text"] == object["number"] || !object.Has("nothing") {
		t.Errorf("%#v, %v", object, err)
	}
	for _, text := range []string{``, `null`, `[]`, `{} {}`, `<html>`} {
		if _, err := rpclient.ParseObject([]byte(text)); err == nil {
			t.Errorf("%q was read as an object", text)
		}
	}
}

func TestAListenerRecordsWhatItServes(t *testing.T) {
	listener, err := rpclient.Listen("127.0.0.1:0", "")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	var transcript rpclient.Transcript
	route, _ := listener.Route(rpclient.WithTranscript(t.Context(), &transcript), listener.URL()+"/keys")
	route.Serve("application/json", `{"keys": []}`)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got := route.Await(ended, 1); len(got) != 0 {
		t.Errorf("received %v before any request", got)
	}
	transport, _ := rpclient.NewTransport(rpclient.Network{})
	reply, err := transport.Send(t.Context(), rpclient.Request{Method: http.MethodPost, URL: route.URL, Body: "hello"})
	if err != nil || !reply.JSON.Has("keys") || string(route.Await(t.Context(), 1)[0].RequestBody) != "hello" || len(transcript.Exchanges()) != 1 {
		t.Errorf("%v, %v, %v", reply, err, transcript.Exchanges())
	}
	if _, err := listener.Route(t.Context(), "https://elsewhere.invalid/keys"); err == nil {
		t.Error("routed an address that is not the listener's")
	}
}

func FuzzParseJWT(f *testing.F) {
	encode := base64.RawURLEncoding.EncodeToString
	f.Add(encode([]byte(`{"alg":"ES256"}`))+"."+encode([]byte(`{"a":1}`))+".AAAA", `{"kty":"EC","crv":"P-256","x":"AA","y":"AA"}`)
	f.Fuzz(func(t *testing.T, raw, keyJSON string) {
		token, err := rpclient.ParseJWT(raw)
		if err != nil {
			return
		}
		key, _ := rpclient.ParseObject([]byte(keyJSON))
		if _, err := token.Verify([]rpclient.Object{key}, "a secret that the fuzzer does not have"); err == nil && key.String("kty") != "OKP" {
			t.Errorf("a made-up token verified: %s", raw)
		}
	})
}

// FuzzParseKey holds that a client's key is refused, or can be published and used without a panic.
func FuzzParseKey(f *testing.F) {
	const scalar = `"d":"AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE"`
	for _, seed := range []string{
		`{"kty":"EC","crv":"P-256","x":"AA","y":"AA",` + scalar + `}`,
		`{"kty":"OKP","crv":"Ed25519","x":"iojj3XQJ8ZX9UtstPLpdcspnCb8dlBIb83SIAbQPb1w",` + scalar + `}`,
		`{"kty":"RSA","n":"AA","e":"AA","p":"AA","q":"AA","d":"AA"}`,
		"-----BEGIN PUBLIC KEY-----\nAA==\n-----END PUBLIC KEY-----\n",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		key, err := rpclient.ParseKey(data)
		if err != nil {
			return
		}
		_, _ = key.Sign(nil, rpclient.Object{})
		if public := key.Public(); public.String("kty") == "" || public.String("d") != "" {
			t.Errorf("the public half is %s", public.JSON())
		}
	})
}

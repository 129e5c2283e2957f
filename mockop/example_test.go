package mockop_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"golang.org/x/oauth2/clientcredentials"

	"github.com/opvet/opvet/mockop"
)

// must stands for a test's error handling.
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleProvider_Mint() {
	provider := must(mockop.Listen(mockop.Config{})) // in a test: mockop.Start(t, mockop.Config{})
	defer provider.Close()

	tokens := must(provider.Mint(mockop.Grant{User: "bob", Claims: map[string]any{"roles": []string{"admin"}}}))

	response, err := tokens.Client().Get(provider.Issuer() + "/userinfo")
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	var claims map[string]any
	if err := json.NewDecoder(response.Body).Decode(&claims); err != nil {
		log.Fatal(err)
	}
	fmt.Println(claims["name"], claims["roles"])
	// Output: Bob Example [admin]
}

func ExampleProvider_Advance() {
	provider := must(mockop.Listen(mockop.Config{YAML: "lifetimes: {access_token: 5m}"}))
	defer provider.Close()
	client := must(provider.Mint(mockop.Grant{User: "alice"})).Client()

	for range 2 {
		provider.Advance(4 * time.Minute)
		response, err := client.Get(provider.Issuer() + "/userinfo")
		if err != nil {
			log.Fatal(err)
		}
		response.Body.Close()
		fmt.Println(response.Status)
	}
	// Output:
	// 200 OK
	// 401 Unauthorized
}

func ExampleProvider_EnableFault() {
	provider := must(mockop.Listen(mockop.Config{}))
	defer provider.Close()
	if err := provider.EnableFault("token-unavailable", 1); err != nil {
		log.Fatal(err)
	}

	// This library tries a second time, with its secret in the body.
	service := clientcredentials.Config{ClientID: "service", ClientSecret: "service-secret", TokenURL: provider.Issuer() + "/token"}
	must(service.Token(context.Background()))

	for _, request := range provider.Requests("token") {
		fmt.Println(request.Client, request.Status, request.Faults)
	}
	// Output:
	// service 503 [token-unavailable]
	// service 200 []
}

func ExampleNew() {
	provider := must(mockop.New(mockop.Config{Issuer: "https://id.example.com/tenant/"}))

	recorder := httptest.NewRecorder()
	provider.ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, "/tenant/.well-known/openid-configuration", nil))

	var metadata map[string]any
	if err := json.Unmarshal(recorder.Body.Bytes(), &metadata); err != nil {
		log.Fatal(err)
	}
	fmt.Println(metadata["issuer"], metadata["token_endpoint"])
	// Output: https://id.example.com/tenant/ https://id.example.com/tenant/token
}

// Command zitadel starts the example provider of zitadel/oidc, whose own main
// binds every interface.
package main

import (
	"flag"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"

	"github.com/zitadel/oidc/v3/example/server/exampleop"
	"github.com/zitadel/oidc/v3/example/server/storage"

	"github.com/opvet/opvet/suites/peers/internal/launcher"
)

const redirectURI = "http://localhost:3000/callback"

var alg = flag.String("alg", "RS256", "signing algorithm: RS256 or ES256")

func main() {
	launcher.Run(start)
}

func start(listener net.Listener) (string, error) {
	issuer := fmt.Sprintf("http://%s/", listener.Addr())
	storage.RegisterClients(
		storage.WebClient("web", "web-secret", redirectURI),
		storage.WebClient("web2", "web2-secret", redirectURI),
		storage.NativeClient("native", redirectURI),
		storage.DeviceClient("device", "device-secret"),
	)
	store, err := signingWith(*alg, storage.NewStorage(storage.NewUserStore("http://localhost")))
	if err != nil {
		return "", err
	}

	// It logs every request at the default level, which would slow a benchmark.
	logger := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError}))
	handler := exampleop.SetupServer(issuer, store, logger, false)
	go func() { log.Fatal(http.Serve(listener, handler)) }()
	return issuer, nil
}

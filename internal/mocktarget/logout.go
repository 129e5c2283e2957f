package mocktarget

import (
	"errors"
	"math/rand/v2"
	"net"
	"strconv"
	"sync/atomic"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites/target"
)

// The listener's port is chosen long before it is used, so it comes from below
// the range in which the system hands out ports by itself.
const (
	firstPort = 20000
	portCount = 12000
	portTries = 100
)

var (
	portOffset = rand.Int64N(portCount)
	portsTaken atomic.Int64
)

// addLogoutClients gives a dialect that has back-channel logout but no dynamic
// registration two clients that want to be told, as its operator would.
func addLogoutClients(provider *mockop.Provider, config *target.Config) error {
	address, err := listenAddress()
	if err != nil {
		return err
	}
	config.Network.Listen = address
	for _, id := range []string{"web-notified", "web-notified2"} {
		uri := "http://" + address + "/" + id + "/logout"
		client := confidential(id, target.Client{Metadata: map[string]any{"backchannel_logout_uri": uri}})
		config.Clients = append(config.Clients, client)
		err = errors.Join(err, provider.PutClient(mockop.Client{
			ID: id, Secret: client.Secret, RedirectURIs: []string{callback},
			PostLogoutRedirectURIs: []string{signedOut}, BackChannelLogoutURI: uri,
		}))
	}
	return err
}

func listenAddress() (address string, err error) {
	for range portTries {
		address = "127.0.0.1:" + strconv.FormatInt(firstPort+(portOffset+portsTaken.Add(1))%portCount, 10)
		var socket net.Listener
		if socket, err = net.Listen("tcp", address); err == nil {
			return address, socket.Close()
		}
	}
	return "", err
}

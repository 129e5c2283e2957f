package standalone

import (
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Address says where a server listens, for itself and for the commands that call it.
type Address struct {
	// HostPort has port 0 for a free one, and no host for every interface.
	HostPort string
	TLS
}

func (a Address) split() (host, port string, err error) {
	host, port, err = net.SplitHostPort(a.HostPort)
	if _, notPort := strconv.ParseUint(port, 10, 16); err != nil || notPort != nil {
		return "", "", fmt.Errorf("the address %q must be HOST:PORT, such as localhost:9400, or :9400 for every interface", a.HostPort)
	}
	return host, port, nil
}

// host is the name by which this machine reaches the server.
func (a Address) host() string {
	host, _, _ := a.split()
	if host == "" || net.ParseIP(host).IsUnspecified() {
		return "localhost"
	}
	return host
}

func (a Address) origin(port string) string {
	if a.secure() {
		return "https://" + net.JoinHostPort(a.host(), port)
	}
	return "http://" + net.JoinHostPort(a.host(), port)
}

type sockets []net.Listener

// listen takes localhost to mean both loopback addresses, since clients differ in which they try.
func (a Address) listen() (sockets, error) {
	host, port, err := a.split()
	if err != nil {
		return nil, err
	}
	both := strings.EqualFold(host, "localhost")
	if both {
		host = "127.0.0.1"
	}
	first, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --addr, where port 0 picks a free one", err)
	}
	opened := sockets{first}
	if both {
		// Many machines have no IPv6.
		if second, err := net.Listen("tcp", net.JoinHostPort("::1", opened.port())); err == nil {
			opened = append(opened, second)
		}
	}
	return opened, nil
}

func (s sockets) address() *net.TCPAddr { return s[0].Addr().(*net.TCPAddr) }
func (s sockets) port() string          { return strconv.Itoa(s.address().Port) }

func (s sockets) close() {
	for _, socket := range s {
		_ = socket.Close() // the server may have closed it already
	}
}

// Package quiet makes a connection's reads and writes cheaper, for processes
// that sleep between small messages.
//
// The first ordinary system call after a sleep wakes the Go runtime's monitor
// thread, which then naps and looks every 20 µs. That is over a quarter of the
// cost of a small call. A socket that never blocks has no need of it.
// A process on one thread also waits a moment for the next message before it sleeps.
package quiet

import (
	"context"
	"net"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
)

// Credentials are gRPC's insecure ones, over a quiet connection. They are the
// only hold that a server has on the connections that go-plugin accepts.
func Credentials() credentials.TransportCredentials { return wrapper{insecure.NewCredentials()} }

type wrapper struct {
	credentials.TransportCredentials
}

func (w wrapper) Clone() credentials.TransportCredentials { return w }

func (w wrapper) ServerHandshake(c net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return w.TransportCredentials.ServerHandshake(wrap(c))
}

func (w wrapper) ClientHandshake(ctx context.Context, authority string, c net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return w.TransportCredentials.ClientHandshake(ctx, authority, wrap(c))
}

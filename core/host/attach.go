package host

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/dcl-project/dcl/sdk"
)

// Caller is the [Entry.Origin] of the components in [Config.Attached].
const Caller = "caller"

// Attach returns the components of a program that is already running, for
// [Config.Attached]. They work until ctx ends.
//
// Listen must make that program serve the plugin protocol on a socket in dir, or
// on Windows at a loopback port, to callers that know the token. Only this user can
// enter dir, and it is removed as soon as the connection stands.
func Attach(ctx context.Context, listen func(dir, token string) (network, address string, err error)) ([]sdk.Component, error) {
	parent, err := socketParent()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(parent, "dcl-socket")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	secret := token(rand.Text())
	network, address, err := listen(dir, string(secret))
	if err != nil {
		return nil, err
	}
	private := network == "unix" && filepath.Dir(address) == filepath.Clean(dir)
	if runtime.GOOS == "windows" {
		private = network == "tcp" && strings.HasPrefix(address, "127.0.0.1:")
	}
	if !private {
		return nil, fmt.Errorf("the calling program listens on %q, and not where the host asked it to", address)
	}
	conn, err := dial(network, address, secret)
	if err != nil {
		return nil, err
	}
	components, err := sdk.Connect(ctx, conn)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	return components, nil
}

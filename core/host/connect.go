package host

import (
	"context"
	"crypto/rand"
	"math"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"

	"github.com/dcl-project/dcl/sdk"
)

// largestReply has room for a mean and a spread of [sdk.MaxModelSize] each.
var largestReply = 384 << 20

// connect starts the child, shakes hands and asks for its components.
//
// It dials by itself, because go-plugin's client would also open streams for a
// broker and for standard output, which this protocol has no use for.
func (c *child) connect() (*grpc.ClientConn, []sdk.Component, error) {
	life := c.process.life
	defer context.AfterFunc(life, func() { _ = c.handshakeWriter.Close() })()
	var env []string
	var secret token
	if runtime.GOOS == "windows" { // Plugins listen on TCP there, which other users can reach.
		secret = token(rand.Text())
		env = []string{"DCL_PLUGIN_TOKEN=" + string(secret)}
	}
	parent, err := socketParent()
	if err != nil {
		return nil, nil, err
	}
	// go-plugin makes a folder of mode 0700 for the socket. It goes as soon as
	// the connection stands, so that not even a killed host leaves it behind.
	var socketDir string
	defer func() { _ = os.RemoveAll(socketDir) }()
	address, err := plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  sdk.Handshake(),
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Logger:           hclog.NewNullLogger(),
		StartTimeout:     time.Duration(math.MaxInt64), // The process has its own.
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: parent},
		RunnerFunc: func(_ hclog.Logger, spec *exec.Cmd, dir string) (runner.Runner, error) {
			c.cmd.Env, socketDir = slices.Concat(spec.Env, env), dir
			return c, nil
		},
	}).Start()
	if err != nil {
		return nil, nil, err
	}
	conn, err := dial(address.Network(), address.String(), secret)
	if err != nil {
		return nil, nil, err
	}
	components, err := sdk.Connect(life, conn)
	return conn, components, err
}

// dial returns a connection whose calls carry the secret, if there is one.
func dial(network, address string, secret token) (*grpc.ClientConn, error) {
	options := append(sdk.DialOptions(),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(largestReply)),
		grpc.WithIdleTimeout(0), // There is no socket left to dial again.
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network, address)
		}),
	)
	if secret != "" {
		options = append(options, grpc.WithPerRPCCredentials(secret))
	}
	return grpc.NewClient("passthrough:///plugin", options...)
}

// A token shows a plugin that a call comes from the host that started it.
type token string

func (t token) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"dcl-token": string(t)}, nil
}

func (token) RequireTransportSecurity() bool { return false }

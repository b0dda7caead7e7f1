package host_test

import (
	"os"
	"testing"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/sdk"
)

const stockArgument = "serve-stock"

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == stockArgument {
		sdk.Serve(cart.New())
		return
	}
	os.Exit(m.Run())
}

func newHost(t testing.TB, config host.Config) *host.Host {
	config.Stock = []string{os.Args[0], stockArgument}
	h := host.New(config)
	t.Cleanup(h.Close)
	return h
}

package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/internal/self"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/forest"
	"github.com/dcl-project/dcl/plugins/learner/gbm"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/learner/lineartree"
	"github.com/dcl-project/dcl/plugins/learner/mlp"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/plugins/region/clusters"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/hullplus"
	"github.com/dcl-project/dcl/plugins/region/iforest"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/region/mahalanobis"
	"github.com/dcl-project/dcl/plugins/region/tukey"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/plugins/solver/highs"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// serveStock is the argument that makes this executable the plugin of the stock
// components, so that one file is a complete install.
const serveStock = "__serve-stock"

func stock() []sdk.Component {
	return []sdk.Component{
		poly.New(), cart.New(), lineartree.New(), forest.New(), gbm.New(), mlp.New(), gp.New(),
		hull.New(), mahalanobis.New(), lpball.New(), weighted.New(), tukey.New(), hullplus.New(), iforest.New(), box.New(), clusters.New(),
		highs.New(), simplex.New(),
	}
}

// A timeout is a duration that, like the time limits, may be a bare count of seconds.
type timeout time.Duration

func (t *timeout) Type() string { return "duration" }

func (t *timeout) String() string {
	if *t == 0 {
		return "0" // Help shows any other spelling as the default.
	}
	return time.Duration(*t).String()
}

func (t *timeout) Set(value string) error {
	if strings.TrimRight(value, "0123456789.") == "" {
		value += "s"
	}
	d, err := time.ParseDuration(value)
	if err != nil || d < 0 {
		return errTimeout
	}
	*t = timeout(d)
	return nil
}

var errTimeout = errors.New("give seconds, or a time such as 90s or 5m")

func addHostFlags(flags *pflag.FlagSet) {
	flags.StringArray("plugin-dir", nil, "one more `DIR` to find dcl-plugin-* executables in; repeatable")
	flags.Bool("in-process", false, "call the stock components in memory: the same result, with no plugin process")
	flags.Var(new(timeout), "call-timeout", "how long a plugin's call may take before it counts as hung (default 5m)")
	flags.Var(new(timeout), "start-timeout", "how long a plugin may take to start (default 20s)")
}

// openHost returns the plugin host that a command's flags describe. The caller closes it.
func openHost(cmd *cobra.Command) (*host.Host, error) { return openHostOn(cmd, 0) }

// openHostOn keeps the plugins to one core, as [host.Config.Core] does.
func openHostOn(cmd *cobra.Command, core int) (*host.Host, error) {
	program, err := self.Path()
	if err != nil {
		return nil, err
	}
	config := host.Config{Stock: []string{program, serveStock}, Core: core, Warn: func(message string) { warn(cmd, message) }}
	// These flags are persistent, so every command has them.
	config.Dirs, _ = cmd.Flags().GetStringArray("plugin-dir")
	config.CallTimeout, _ = cmd.Flags().GetDuration("call-timeout")
	config.StartTimeout, _ = cmd.Flags().GetDuration("start-timeout")
	if inProcess, _ := cmd.Flags().GetBool("in-process"); inProcess {
		config.InProcess = stock()
	}
	if session := caller.From(cmd.Context()); session != nil {
		config.Attached = session.Components
	}
	return host.New(config), nil
}

func warn(cmd *cobra.Command, messages ...string) {
	for _, message := range messages {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", message)
	}
}

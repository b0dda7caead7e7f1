//go:build unix

package host_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// The test binary is also the stock plugin, every other plugin, and a host to be killed.
const (
	stockArgument  = "serve-stock"
	pluginArgument = "serve-plugin"
	victimArgument = "be-a-host"
)

func TestMain(m *testing.M) {
	switch args := slices.Concat(os.Args[1:], make([]string, 3)); args[0] {
	case stockArgument:
		sdk.Serve(cart.New(), weighted.New(), simplex.New())
	case pluginArgument:
		sdk.Serve(actor{sdk.KindLearner, args[1]}, actor{sdk.KindRegion, args[1]}, actor{sdk.KindSolver, args[1]})
	case victimArgument:
		beAHost(args[1], args[2])
	default:
		// The user's own plugins must play no part.
		config, _ := os.MkdirTemp("", "config")
		_ = errors.Join(os.Setenv("XDG_CONFIG_HOME", config), os.Unsetenv("DCL_PLUGIN_PATH"), os.Setenv("GORACE", "atexit_sleep_ms=0"))
		m.Run()
		_ = os.RemoveAll(config)
	}
}

// An actor is a component that does as its option "act" says.
type actor struct {
	kind sdk.Kind
	name string
}

func (a actor) Info() sdk.Info {
	return sdk.Info{Kind: a.kind, Name: a.name, Weighs: a.kind == sdk.KindRegion, Options: []sdk.Option{
		{Name: "act", Type: sdk.OptionString}, {Name: "file", Type: sdk.OptionString},
	}}
}

// Fit, when it behaves, returns the sum of all inputs as its mean and its process as its noise.
func (actor) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	act, file := req.Options["act"], req.Options["file"]
	fmt.Println("about to", act)
	model := sdk.Model{Degree: 1, Mean: sdk.Const(floats.Sum(req.X.Data)), Noise: float64(os.Getpid())}
	switch act {
	case "fail":
		return nil, errors.New("no \x1b[2Jlicence")
	case "panic":
		_ = req.Y[99]
	case "exit":
		os.Exit(7)
	case "crash":
		go func() { panic("in a goroutine") }()
		select {}
	case "hang":
		time.Sleep(time.Hour)
	case "spawn":
		child := exec.Command("sleep", "3600")
		child.Stdout = os.Stdout
		_ = child.Start()
		_ = os.WriteFile(file, fmt.Append(nil, os.Getpid(), child.Process.Pid), 0o600)
		time.Sleep(time.Hour)
	case "wait":
		// The first call waits for its cancellation or its death. Later ones find the file.
		if _, err := os.Stat(file); err != nil {
			_ = os.WriteFile(file, []byte("waiting"), 0o600)
			<-ctx.Done()
			_ = os.WriteFile(file+".cancelled", []byte("cancelled"), 0o600)
		}
	case "chatter":
		_, _ = os.NewFile(1, "native").WriteString(strings.Repeat("x", 300<<10))
	case "flood":
		for line := strings.Repeat("noise ", 1000) + "\n"; ; {
			fmt.Fprint(os.Stderr, line)
		}
	case "nan":
		model.Mean = &sdk.Polynomial{Terms: []sdk.Term{{Coefficient: math.NaN()}}}
	case "misshape":
		model.Mean = &sdk.Network{Layers: []sdk.Layer{{Weights: sdk.NewMatrix(1, 5), Bias: []float64{0}}}}
	case "cycle":
		model.Mean = &sdk.Ensemble{Trees: []sdk.Tree{{{Left: 1, Right: 2}, {Left: 1, Right: 2}, {}}}}
	case "overflow":
		model.Mean = &sdk.Kernel{Weights: make([]float64, 1<<20)}
	case "oversize":
		model.Mean = &sdk.Kernel{Basis: sdk.Basis{Shape: sdk.Gaussian, Centers: sdk.NewMatrix(sdk.MaxModelSize+1, 1)}}
	}
	return []sdk.Model{model}, nil
}

func (actor) Build(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return []sdk.Set{&sdk.Hull{Points: sdk.NewMatrix(1, req.X.Cols+7)}}, nil
}

func (actor) Weigh(context.Context, sdk.WeighRequest) ([]float64, error) {
	return []float64{math.NaN()}, nil
}

func (actor) Solve(_ context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	fmt.Println("solving")
	if req.Options["act"] == "use its time" {
		time.Sleep(req.TimeLimit / 2)
	}
	return sdk.Solution{Status: sdk.StatusOptimal, X: []float64{1}, Message: fmt.Sprint(req.Gap, req.Nearby)}, nil
}

func acting(act, file string) sdk.FitRequest {
	return sdk.FitRequest{X: sdk.MatrixOf([]float64{1, 2}), Y: []float64{3}, MinDegree: 1, MaxDegree: 1, Options: sdk.Options{"act": act, "file": file}}
}

func newHost(t testing.TB, config host.Config) *host.Host {
	config.Stock = []string{os.Args[0], stockArgument}
	h := host.New(config)
	t.Cleanup(h.Close)
	return h
}

// install writes a shell script as the plugin dir/dcl-plugin-NAME. A child process
// does the writing: a fork elsewhere in this one could keep the file open, and busy.
func install(t *testing.T, dir, name, script string) string {
	t.Helper()
	path := filepath.Join(dir, "dcl-plugin-"+name)
	cmd := exec.Command("sh", "-c", `mkdir -p "$1" && cat > "$2" && chmod +x "$2"`, "sh", dir, path)
	cmd.Stdin = strings.NewReader("#!/bin/sh\n" + script + "\n")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	return path
}

// serving returns the script of a plugin with an actor of each kind.
func serving(name string) string {
	self, _ := os.Executable()
	return fmt.Sprintf(`exec '%s' %s %s "$@"`, self, pluginArgument, name)
}

// newActor returns a host whose only plugin serves actors named "actor", and that learner.
func newActor(t *testing.T, config host.Config) (*host.Host, sdk.Learner) {
	t.Helper()
	config.Dirs = []string{t.TempDir()}
	install(t, config.Dirs[0], "actor", serving("actor"))
	h := newHost(t, config)
	return h, must(h.Learner(t.Context(), "actor"))(t)
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func wantMessage(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("want %q in the error:\n%v", part, err)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("still waiting for", what)
		}
	}
}

func awaitFile(t *testing.T, path string) (content string) {
	t.Helper()
	eventually(t, path, func() bool {
		text, _ := os.ReadFile(path)
		content = string(text)
		return content != ""
	})
	return content
}

// python returns the interpreter that has the Python SDK.
func python(t testing.TB) string {
	if testing.Short() {
		t.Skip("it runs a Python plugin")
	}
	path := os.Getenv("DCL_TEST_PYTHON")
	if path == "" && os.Getenv("DCL_TEST_STRICT") == "1" {
		t.Fatal("DCL_TEST_PYTHON must be set")
	} else if path == "" {
		t.Skip("DCL_TEST_PYTHON is not set; make test-all sets it")
	}
	return path
}

func servingPython(t *testing.T) string {
	return fmt.Sprintf(`exec '%s' '%s' "$@"`, python(t), must(filepath.Abs("testdata/actor.py"))(t))
}

//go:build unix

package host_test

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

func origin(c sdk.Component) string { return c.(interface{ Origin() string }).Origin() }

func TestPluginsAnswerAsComponentsInMemoryDo(t *testing.T) {
	t.Parallel()
	h := newHost(t, host.Config{})
	h.Start()
	ctx := t.Context()
	replies := func(learner sdk.Learner, region sdk.Region, solver sdk.Solver) []any {
		fit := randomRows(50, 2)
		fit.MaxDegree, fit.Options = 4, must(learner.Info().Resolve(nil))(t)
		options := must(region.Info().Resolve(nil))(t)
		fit.Weights = must(region.(sdk.Weigher).Weigh(ctx, sdk.WeighRequest{Distances: slices.Sorted(slices.Values(fit.Y)), Options: options}))(t)
		models := must(learner.Fit(ctx, fit))(t)
		sets := must(region.Build(ctx, sdk.RegionRequest{X: fit.X, Y: sdk.NewMatrix(50, 1), Weights: fit.Weights, Center: fit.X.Row(0), Options: options}))(t)
		solution := must(solver.Solve(ctx, sdk.SolveRequest{Options: must(solver.Info().Resolve(nil))(t), Subproblem: &sdk.Subproblem{
			Variables: []sdk.Variable{{Upper: 1}, {Upper: 1}, {Lower: 1, Upper: 9}}, Objective: sdk.Var(0), Sets: sets,
			Surrogates: []sdk.Surrogate{{F: models[len(models)-1].Mean, Inputs: 2, Output: 2}},
		}}))(t)
		if solution.Status != sdk.StatusOptimal {
			t.Error(solution)
		}
		return []any{learner.Info(), fit.Weights, models, sets, solution}
	}
	remote := replies(must(h.Learner(ctx, "cart"))(t), must(h.Region(ctx, "weighted"))(t), must(h.Solver(ctx, "simplex"))(t))
	if diff := cmp.Diff(replies(cart.New(), weighted.New(), simplex.New()), remote); diff != "" {
		t.Error(diff)
	}
}

func TestConcurrentCallsShareOneProcess(t *testing.T) {
	t.Parallel()
	inBothLanguages(t, func(t *testing.T, dir string) {
		h := newHost(t, host.Config{Dirs: []string{dir}})
		processes := make([]float64, 16)
		var calls sync.WaitGroup
		for i := range processes {
			calls.Go(func() {
				req := acting("", "")
				req.X = sdk.MatrixOf([]float64{float64(i)})
				learner, err := h.Learner(t.Context(), "actor")
				if err != nil {
					t.Error(err)
				} else if models, err := learner.Fit(t.Context(), req); err != nil || models[0].Mean.Eval(nil) != float64(i) {
					t.Errorf("call %d got %v, %v", i, models, err)
				} else {
					processes[i] = models[0].Noise
				}
			})
		}
		calls.Wait()
		if len(slices.Compact(processes)) != 1 {
			t.Errorf("the calls went to the processes %v", processes)
		}
	})
}

func TestHundredMegabytesCross(t *testing.T) {
	inBothLanguages(t, func(t *testing.T, dir string) {
		const rows, cols = 1_000_000, 13
		req := acting("", "")
		req.X, req.Y = sdk.NewMatrix(rows, cols), make([]float64, rows)
		for i := range rows {
			req.X.Row(i)[i%cols] = float64(i)
		}
		h := newHost(t, host.Config{Dirs: []string{dir}})
		models := must(must(h.Learner(t.Context(), "actor"))(t).Fit(t.Context(), req))(t)
		if sum := models[0].Mean.Eval(nil); sum != rows*(rows-1)/2 {
			t.Errorf("the plugin saw the sum %v", sum)
		}
	})
}

func TestPythonRegionWeighsAndRepliesAtLength(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	install(t, dir, "actor", servingPython(t))
	region := must(newHost(t, host.Config{Dirs: []string{dir}}).Region(t.Context(), "actor"))(t)
	weights := must(region.(sdk.Weigher).Weigh(t.Context(), sdk.WeighRequest{Distances: []float64{0, 1, 3}}))(t)
	if !region.Info().Weighs || !slices.Equal(weights, []float64{1, 0.5, 0.25}) {
		t.Errorf("got %v from %+v", weights, region.Info())
	}
	rows := randomRows(200_000, 3) // The reply passes gRPC's usual limit of 4 MiB.
	sets := must(region.Build(t.Context(), sdk.RegionRequest{X: rows.X, Y: sdk.Matrix{Rows: len(rows.Y), Cols: 1, Data: rows.Y}}))(t)
	if got, want := sets[0].(*sdk.Hull).Points.Row(199_999), append(rows.X.Row(199_999), rows.Y[199_999]); !slices.Equal(got, want) {
		t.Errorf("the last point is %v, want %v", got, want)
	}
}

func TestOrderOfPrecedence(t *testing.T) {
	root := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", root)
	t.Setenv("HOME", root)
	t.Setenv("DCL_PLUGIN_PATH", filepath.Join(root, "variable"))
	places := []string{
		install(t, filepath.Join(root, "first"), "twin", serving("twin")),
		install(t, filepath.Join(root, "first"), "a", serving("twin")),
		install(t, filepath.Join(root, "first"), "b", serving("twin")),
		install(t, filepath.Join(root, "second"), "twin", serving("twin")),
		install(t, filepath.Join(root, "variable"), "twin", serving("twin")),
		install(t, filepath.Join(must(os.UserConfigDir())(t), "dcl", "plugins"), "twin", serving("twin")),
	}
	config := host.Config{Dirs: []string{filepath.Join(root, "first"), filepath.Join(root, "second"), filepath.Join(root, "first")}}
	listed := 0
	for _, entry := range newHost(t, config).List(t.Context()) {
		if entry.Name == "twin" && entry.Kind == sdk.KindLearner {
			if listed++; (entry.Origin == places[0]) != (entry.HiddenBy == "") || entry.HiddenBy != "" && entry.HiddenBy != places[0] {
				t.Errorf("%s is hidden by %q", entry.Origin, entry.HiddenBy)
			}
		}
	}
	if listed != len(places) {
		t.Errorf("%d of %d are listed", listed, len(places))
	}
	for _, want := range places {
		if got := origin(must(newHost(t, config).Learner(t.Context(), "twin"))(t)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		_ = os.Remove(want)
	}
}

func TestStockComesFirstAndStartsNothingElse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := install(t, dir, "cart", `touch "$0.ran"; `+serving("cart"))
	var warnings []string
	h := newHost(t, host.Config{Dirs: []string{dir}, Warn: func(message string) { warnings = append(warnings, message) }})
	for range 2 {
		if got := origin(must(h.Learner(t.Context(), "cart"))(t)); got != host.Stock {
			t.Error("cart comes from", got)
		}
	}
	h.Close()
	if _, err := os.Stat(path + ".ran"); err == nil {
		t.Error("the executable was run")
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "takes precedence over "+path) {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestBrokenNeighbourStopsNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	install(t, dir, "a-broken", "exit 1")
	install(t, dir, "bundle", "echo a banner; printf 'and half a line'; "+serving("inside"))
	var warnings []string
	h := newHost(t, host.Config{Dirs: []string{dir}, Warn: func(message string) { warnings = append(warnings, message) }})
	must(must(h.Learner(t.Context(), "inside"))(t).Fit(t.Context(), acting("", "")))(t)
	if entries := h.List(t.Context()); len(entries) != 6 {
		t.Errorf("the entries are %v", entries)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "dcl-plugin-a-broken failed to start") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestBadNamesAndFoldersAreInputErrors(t *testing.T) {
	dir := t.TempDir()
	install(t, dir, "here", serving("here"))
	t.Chdir(dir)
	t.Setenv("DCL_PLUGIN_PATH", ":")
	for _, c := range []struct{ dir, name, want string }{
		{"", "crat", `no learner named "crat"; did you mean "cart"?`},
		{"", "here", `no learner named "here"`}, // The working directory is not searched.
		{".", "hera", `did you mean "here"?`},
		{"missing", "cart", "cannot read the plugin folder missing: no such file"},
	} {
		_, err := newHost(t, host.Config{Dirs: []string{c.dir}}).Learner(t.Context(), c.name)
		if wantMessage(t, err, c.want); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v is not an input error", err)
		}
	}
}

func TestPluginRunByHand(t *testing.T) {
	t.Parallel()
	inBothLanguages(t, func(t *testing.T, dir string) {
		path := filepath.Join(dir, "dcl-plugin-actor")
		var description struct {
			Protocol   int
			Components []sdk.Info
		}
		cmd := exec.Command(path, "describe")
		cmd.Env = append(os.Environ(), "PYTHONUNBUFFERED=")
		if err := json.Unmarshal(must(cmd.Output())(t), &description); err != nil || description.Protocol != 1 || description.Components[0].Name != "actor" {
			t.Errorf("got %+v, %v", description, err)
		}
		out, err := exec.Command(path).CombinedOutput()
		if err == nil || !strings.Contains(string(out), "--learner actor") {
			t.Errorf("got %v:\n%s", err, out)
		}
	})
}

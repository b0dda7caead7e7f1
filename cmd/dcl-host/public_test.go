package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
)

func need(t *testing.T, conditions ...string) {
	t.Helper()
	for _, name := range conditions {
		if met, err := condition(name); err != nil {
			t.Fatal(err)
		} else if !met {
			t.Skipf("needs %s; see CONTRIBUTING.md", name)
		}
	}
}

// result runs an executable, which may end without an answer but not with an error.
func result(t *testing.T, executable string, args ...string) *core.Result {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), executable, append(args, "--json", "--quiet")...)
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() != exitNoAnswer {
		t.Fatalf("%v: %v\n%s", args, err, exit.Stderr)
	}
	var r core.Result
	if err := json.Unmarshal(out, &r); err != nil || r.Solution == nil {
		t.Fatalf("%v: no solution: %v\n%s", args, err, out)
	}
	return &r
}

// cheapest returns, in order, the answers of the paper's runs with local trees for ten seeds.
func cheapest(t *testing.T, flags string) []float64 {
	t.Helper()
	objectives := make([]float64, 10)
	for seed := range objectives {
		r := result(t, builtHost(t), strings.Fields(fmt.Sprint(flags, " --preset=paper --learner=cart --region=hull --step-tol=0 --seed=", seed+1))...)
		if objectives[seed] = r.Solution.Objective; !r.Answered() {
			objectives[seed] = math.Inf(1)
		}
	}
	slices.Sort(objectives)
	return objectives
}

func TestThePapersRunsOnBothSolvers(t *testing.T) {
	if testing.Short() {
		t.Skip("its bounds are on the ranks of forty whole runs")
	}
	t.Parallel()
	need(t, "data", "highs")
	for _, solver := range []string{"highs", "simplex"} {
		// 3431.3255 and 48.062 are the least costs within the hull of all rows.
		diet := cheapest(t, "--example=diet --min-rows=500 --row-step=100 --max-degree=4 --max-iter=10 --penalty=100000 --solver="+solver)
		if diet[0] < 3431.3254 || diet[5] > 3431.3256 {
			t.Errorf("%s: six diets should cost 3431.3255, and none less: %v", solver, diet)
		}
		concrete := cheapest(t, "--example=concrete --min-rows=50 --row-step=32 --max-degree=20 --max-iter=50 --penalty=1000 --solver="+solver)
		if concrete[0] < 48.062 || (concrete[4]+concrete[5])/2 > 50 {
			t.Errorf("%s: the median mix should cost at most 50, and none less than 48.062: %v", solver, concrete)
		}
	}
}

func TestEveryLearnerWithEveryRegion(t *testing.T) {
	t.Parallel()
	need(t, "data")
	learners := []string{"poly", "cart", "lineartree", "forest", "gbm", "mlp", "gp"}
	for i, learner := range learners {
		for k, region := range []string{"hull", "mahalanobis", "lpball", "weighted", "tukey", "hullplus", "iforest", "box", "clusters"} {
			if testing.Short() && k%len(learners) != i { // Each learner and each region still runs.
				continue
			}
			r := result(t, builtHost(t), "--example=concrete", "--learner="+learner, "--region="+region,
				"--starts=1", "--max-iter=1", "--max-rows=64", "--confidence=0")
			if r.Components["learner"].Name != learner || r.Components["region"].Name != region || len(r.Iterations) == 0 {
				t.Errorf("%s with %s: it made %d iterations with %v", learner, region, len(r.Iterations), r.Components)
			}
			x := r.Solution.X
			weight := -x["age"].(float64)
			for _, v := range x {
				weight += v.(float64)
			}
			if weight < 2230-1e-3 || weight > 2450+1e-3 {
				t.Errorf("%s with %s: the mix weighs %v", learner, region, weight)
			}
		}
	}
}

// The folder beside the public data holds a problem file for each table.
func TestEveryPublicProblemRunsAsItStands(t *testing.T) {
	t.Parallel()
	need(t, "data")
	files, _ := filepath.Glob(filepath.Join(os.Getenv("DCL_DATA_DIR"), "..", "problems", "*.yaml"))
	if len(files) == 0 && os.Getenv("DCL_TEST_STRICT") == "" {
		t.Skip("there is no folder of problems beside the data")
	} else if len(files) == 0 {
		t.Fatal("there is no folder of problems beside the data")
	}
	solvers := []string{"auto", "simplex"}
	if testing.Short() {
		solvers = solvers[:1]
	}
	for _, file := range files {
		for _, solver := range solvers {
			r := result(t, builtHost(t), file, "--starts=1", "--max-iter=2", "--solver="+solver)
			if len(r.Iterations) == 0 || len(r.Solution.X) != len(r.Problem.Variables) || len(r.Solution.Outcomes) != len(r.Problem.Outcomes) {
				t.Errorf("%s with %s: got %+v", file, solver, r.Solution)
			}
		}
	}
}

// HiGHS's dual simplex method cycled for ever on one of this run's small, degenerate LPs.
func TestAnLPThatCyclesEnds(t *testing.T) {
	t.Parallel()
	need(t, "highs")
	r := result(t, builtHost(t), "--example=additives:inputs=30,rows=200", "--option=region.distance=0.25", "--solver=highs", "--seed=2", "--max-iter=1")
	if r.Stop != core.StopIterations || len(r.Iterations) != 4 {
		t.Errorf("it stopped as %s after %d iterations", r.Stop, len(r.Iterations))
	}
}

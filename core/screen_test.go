package core_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// screen is a factorial of six ligands, four bases and three temperatures, in which
// effects add up. It lacks every run of the best ligand with the best base.
func screen() *problem.Table {
	rng, table := rand.New(rand.NewPCG(1, 1)), &problem.Table{Columns: []string{"temp", "y"}, Labels: map[string][]string{}}
	var rows [][]float64
	for k := range 72 {
		if ligand, base, temp := k%6, k/6%4, k/24; ligand < 5 || base < 3 {
			rows = append(rows, []float64{float64(temp), float64(8*ligand+7*base+3*temp) + 0.3*rng.NormFloat64()})
			table.Labels["ligand"] = append(table.Labels["ligand"], fmt.Sprint("L", ligand))
			table.Labels["base"] = append(table.Labels["base"], fmt.Sprint("B", base))
		}
	}
	table.Values = sdk.MatrixOf(rows...)
	return table
}

const screenVariables = "variables: [{name: ligand, type: categorical}, {name: base, type: categorical}, {name: temp, values: [0, 1, 2]}]\nlearned: [y]\n"

func TestAPairThatNobodyRanCanBeTheAnswer(t *testing.T) {
	const text = screenVariables + `minimize: 1 + temp - 0.5*(ligand == "L5") - 0.25*(base == "B3")` + "\nconstraints: [y >= 30]"
	for _, flags := range []string{"", "enumerate=0", "learner=cart"} {
		r := solve(t, text, screen(), flags)
		contains(t, fmt.Sprint(flags, r.Solution.X, r.Solution.Verdict), "map[base:B3 ligand:L5 temp:0]supported")
		within(t, "the best row's objective", r.BestRow.Objective, 0.5, 0.5)
	}
	within(t, "the paper's objective, which keeps to measured pairs", solve(t, text, screen(), "preset=paper max-degree=1").Solution.Objective, 0.5, 0.5)
}

func TestFewDesignsAreSolvedWithoutTheSolver(t *testing.T) {
	c, s := configure(t, "")
	c.Solver = brokenSolver{c.Solver}
	r := run(t, parse(t, screenVariables+"minimize: temp\nconstraints: [y >= 30]", screen()), c, s)
	contains(t, r.Iterations[0].Subproblem.Status, "optimal")
}

type brokenSolver struct{ sdk.Solver }

func (brokenSolver) Solve(context.Context, sdk.SolveRequest) (sdk.Solution, error) {
	return sdk.Solution{}, context.DeadlineExceeded
}

func TestTheBestRowIsAllowedAndMeasured(t *testing.T) {
	table := &problem.Table{Columns: []string{"a", "b", "y", "z"}, Values: sdk.MatrixOf(
		[]float64{1, 1, 3, 0},          // It misses the constraint.
		[]float64{1.5, 1, 6, 0},        // Its a is not allowed.
		[]float64{2, 1, math.NaN(), 0}, // It lacks y.
		[]float64{2, 2, 6.5, 0},        // Its replicates miss the constraint on average.
		[]float64{2, 2, 3, 0.1},        //
		[]float64{3, 2, 6, 0},          // These two are the best.
		[]float64{3, 2, 7, 0.1},        //
		[]float64{3, 3, 8, 0}, []float64{4, 3, 9, 0}, []float64{4, 4, 10, 0},
	)}
	const text = "{variables: [{name: a, type: integer}, b], learned: [y, z], minimize: a + b, constraints: [y >= %d, z <= 1]}"
	best := solve(t, fmt.Sprintf(text, 5), table, "trust-cells=true max-iter=1 starts=1").BestRow
	contains(t, fmt.Sprint(best.X, best.Outcomes, best.Objective), "map[a:3 b:2] map[y:6.5 z:0.05] 5")
	if none := solve(t, fmt.Sprintf(text, 11), table, "max-iter=1 starts=1").BestRow; none != nil {
		t.Errorf("no row reaches 11, but the best is %+v", none)
	}
}

func TestANewDesignMustBeatTheBestRowClearly(t *testing.T) {
	const text = "{variables: [a, b], learned: [y], maximize: y}"
	// Rows lie on a ring around the top of a dome.
	dome := func(seed uint64, height float64) *problem.Table {
		return testproblem.Edit(square(seed, 60, 1), func(_ int, row []float64) {
			noise, angle, radius := row[2]-row[0]*row[1], 2*math.Pi*row[0], 0.3+0.7*row[1]
			row[0], row[1], row[2] = radius*math.Cos(angle), radius*math.Sin(angle), height*(1-radius*radius)+noise
		})
	}
	rows := map[float64]int{}
	for seed := range uint64(3) {
		for _, height := range []float64{0.5, 200} {
			if r := solve(t, text, dome(seed, height), "starts=1"); r.BestRow.Distance == 0 {
				rows[height]++
			}
		}
	}
	contains(t, rows, "map[0.5:3]")
}

// nowhere is a region of two boxes that do not meet.
type nowhere struct{}

func (nowhere) Info() sdk.Info { return sdk.Info{Kind: sdk.KindRegion, Name: "nowhere"} }

func (nowhere) Build(context.Context, sdk.RegionRequest) ([]sdk.Set, error) {
	return []sdk.Set{&sdk.Box{Lower: []float64{0, 0}, Upper: []float64{0.4, 1}}, &sdk.Box{Lower: []float64{0.6, 0}, Upper: []float64{1, 1}}}, nil
}

func TestAnEmptyRegionIsBlamedOnTheRegion(t *testing.T) {
	for _, variables := range []string{"[a, b]", "[{name: a, values: [0.2, 0.8]}, {name: b, values: [0.5, 0.9]}]"} {
		p := parse(t, "{variables: "+variables+", learned: [y], minimize: a + b, constraints: [y >= 0.25, a <= b]}", square(1, 40, 0.01))
		c, s := configure(t, "confidence=0 learner=poly")
		c.Region = nowhere{}
		r := run(t, p, c, s)
		if contains(t, r.Diagnosis, "the nowhere region is empty"); len(r.Diagnosis) != 1 || r.Stop != core.StopInfeasible {
			t.Errorf("it stopped with %s: %v", r.Stop, r.Diagnosis)
		}
		// A measured row may still be the answer, which must not hide the region's fault.
		s.Confidence = 0.95
		contains(t, run(t, p, c, s).Warnings, "the nowhere region is empty")
	}
}

func TestAnAnswerBetweenGroupsOfRowsGetsAWarning(t *testing.T) {
	apart := testproblem.Edit(square(1, 120, 0.002), func(i int, row []float64) {
		noise, shift := row[2]-row[0]*row[1], 0.7*float64(i%2)
		row[0], row[1] = 0.1+shift+0.2*row[0], 0.8-shift+0.2*row[1]
		row[2] = row[0]*row[1] + noise
	})
	contains(t, solve(t, product, apart, "").Warnings, "lies in a gap", "--region=clusters")
	contains(t, solve(t, product, square(1, 120, 0.002), "").Warnings, "[]")
}

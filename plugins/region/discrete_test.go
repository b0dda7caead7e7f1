package region_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/plugins/region/clusters"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/hullplus"
	"github.com/dcl-project/dcl/plugins/region/tukey"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/plugins/solver/highs"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// A factorial has the number of levels of each factor. Its first factors are
// categorical, and the rest are discrete numbers.
type factorial struct {
	levels     []int
	categories int
}

// designs lists every combination of levels for which keep holds.
func (f factorial) designs(keep func(d []int) bool) [][]int {
	all := [][]int{nil}
	for _, count := range f.levels {
		var longer [][]int
		for _, d := range all {
			for level := range count {
				longer = append(longer, append(slices.Clone(d), level))
			}
		}
		all = longer
	}
	return slices.DeleteFunc(all, func(d []int) bool { return keep != nil && !keep(d) })
}

func (f factorial) point(d []int) (x []float64) {
	for k, level := range d {
		if k >= f.categories {
			x = append(x, float64(level))
			continue
		}
		x = append(x, make([]float64, f.levels[k])...)
		x[len(x)-f.levels[k]+level] = 1
	}
	return x
}

func (f factorial) request(rows [][]int) sdk.RegionRequest {
	req := sdk.RegionRequest{Y: sdk.NewMatrix(len(rows), 1), Center: f.point(rows[0]), Seed: 1}
	req.X = sdk.Matrix{Rows: len(rows), Cols: len(req.Center)}
	for _, d := range rows {
		req.X.Data = append(req.X.Data, f.point(d)...)
	}
	for k, count := range f.levels {
		columns := []sdk.Column{{Name: strconv.Itoa(k), Type: sdk.ColumnDiscrete}}
		if k < f.categories {
			columns = slices.Repeat([]sdk.Column{{Name: strconv.Itoa(k), Type: sdk.ColumnCategory}}, count)
		}
		req.Inputs = append(req.Inputs, columns...)
	}
	return req
}

// reaches reports whether a solver, asked for the design nearest to d, returns d itself.
func (f factorial) reaches(t *testing.T, solver sdk.Solver, sets []sdk.Set, d []int) bool {
	t.Helper()
	s, target := &sdk.Subproblem{Sets: sets, Objective: sdk.Const(0)}, f.point(d)
	for k, count := range f.levels {
		var choices []*sdk.Expr
		if k >= f.categories {
			s.Variables = append(s.Variables, sdk.Variable{Name: "n", Upper: float64(count - 1), Integer: true})
			continue
		}
		for range count {
			choices, s.Variables = append(choices, sdk.Var(len(s.Variables))), append(s.Variables, sdk.Variable{Name: "c", Upper: 1, Integer: true})
		}
		s.Constraints = append(s.Constraints, sdk.Constraint{Name: "one", Expr: sdk.Add(choices...), Lower: 1, Upper: 1})
	}
	for j, v := range target {
		s.Objective = sdk.Add(s.Objective, sdk.Abs(sdk.Sub(sdk.Var(j), sdk.Const(v))))
	}
	s.Variables = append(s.Variables, sdk.Variable{Name: "y", Lower: math.Inf(-1), Upper: math.Inf(1)})
	got, err := solver.Solve(t.Context(), sdk.SolveRequest{Subproblem: s})
	if err != nil || got.Status != sdk.StatusOptimal {
		t.Fatalf("%s for %v: %s, %v", solver.Info().Name, d, got.Status, err)
	}
	return got.Objective < 0.5
}

// allows compares a region with a rule at every design, by Violation and by the solvers.
func (f factorial) allows(t *testing.T, region sdk.Region, req sdk.RegionRequest, want func(d []int) bool) {
	t.Helper()
	b, solvers := build(t, region, req), []sdk.Solver{simplex.New()}
	if highs.New().Info().Unavailable == "" {
		solvers = append(solvers, highs.New())
	}
	for i, d := range f.designs(nil) {
		inside := b.holds(f.point(d)...)
		if want != nil && inside != want(d) {
			t.Errorf("%s: holds %v: %v", region.Info().Name, d, inside)
		}
		if solver := solvers[i%len(solvers)]; f.reaches(t, solver, b.sets, d) != inside {
			t.Errorf("%s: holds %v: %v, but %s disagrees", region.Info().Name, d, inside, solver.Info().Name)
		}
	}
}

// hulls returns the regions that are enlarged along discrete numbers, with options under
// which they hold every row.
func hulls(req sdk.RegionRequest) map[sdk.Region]sdk.RegionRequest {
	deep := req
	deep.Options = sdk.Options{"depth": "0"}
	return map[sdk.Region]sdk.RegionRequest{hull.New(): req, weighted.New(): req, hullplus.New(): req, clusters.New(): req, tukey.New(): deep}
}

// The screen has a catalyst, a solvent and a temperature. Catalyst 0 never meets solvent 0,
// catalyst 1 is only run cold, and no row has catalyst 3.
var screen = factorial{levels: []int{4, 4, 3}, categories: 2}

func usual(d []int) bool { return d[0] != 3 && d[0]+d[1] != 0 && (d[0] != 1 || d[2] == 0) }

// screenRows also lacks designs by chance: solvent 3 has one row, and one design has none.
func screenRows() sdk.RegionRequest {
	rows := screen.designs(func(d []int) bool { return usual(d) && d[1] != 3 && !slices.Equal(d, []int{2, 2, 2}) })
	return screen.request(append(slices.Repeat(rows, 5), []int{2, 3, 1}))
}

func TestOnlyPairingsThatTheRowsAvoidAreRuledOut(t *testing.T) {
	for region, req := range hulls(screenRows()) {
		screen.allows(t, region, req, usual)
	}
	screen.allows(t, box.New(), screenRows(), usual)
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		screen.allows(t, region, screenRows(), nil)
		b := build(t, region, screenRows())
		inside := screen.designs(func(d []int) bool { return b.holds(screen.point(d)...) })
		if !slices.ContainsFunc(inside, func(d []int) bool { return d[0] == 0 && d[1] == 3 }) || slices.ContainsFunc(inside, func(d []int) bool { return !usual(d) }) {
			t.Errorf("holds %v", inside)
		}
	})
}

func TestACatalystThatWasOnlyRunHotStaysHot(t *testing.T) {
	f := factorial{levels: []int{2, 2}, categories: 1}
	// Of 4 rows at random, all are hot one time in 9; of 14, one time in 500.
	for hot, want := range map[int]bool{4: true, 14: false} {
		rows := slices.Concat(slices.Repeat([][]int{{0, 0}, {0, 1}}, 20), slices.Repeat([][]int{{1, 1}}, hot))
		f.allows(t, hull.New(), f.request(rows), func(d []int) bool { return want || d[0] == 0 || d[1] == 1 })
	}
}

func TestCategoriesAloneHaveNoGeometry(t *testing.T) {
	f := factorial{levels: []int{3, 3}, categories: 2}
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		f.allows(t, region, f.request([][]int{{0, 0}, {1, 1}, {1, 2}}), func(d []int) bool { return d[0] != 2 })
	})
}

func TestCornersOfASampledGridAreAllowed(t *testing.T) {
	f := factorial{levels: []int{5, 5}}
	inRange := func(d []int) bool { return d[0] < 4 && d[1] < 4 }
	for region, req := range hulls(f.request(f.designs(func(d []int) bool { return inRange(d) && (d[0]%3 != 0 || d[1]%3 != 0) }))) {
		f.allows(t, region, req, inRange)
	}
}

func TestDiscreteNumbersThatRiseTogetherStillMust(t *testing.T) {
	f := factorial{levels: []int{8, 8}}
	within := func(steps int) func([]int) bool {
		return func(d []int) bool { return max(d[0]-d[1], d[1]-d[0]) <= steps }
	}
	for region, req := range hulls(f.request(f.designs(within(1)))) {
		f.allows(t, region, req, within(3)) // Each number may move by one step.
	}
}

func TestTheSumOfADiscreteMixtureIsHeld(t *testing.T) {
	f := factorial{levels: []int{5, 5, 5}}
	whole := func(d []int) bool { return d[0]+d[1]+d[2] == 4 }
	for region, req := range hulls(f.request(f.designs(whole))) {
		f.allows(t, region, req, whole)
	}
	// Any three rows lie on a plane.
	if b := build(t, hull.New(), f.request([][]int{{1, 1, 2}, {2, 1, 1}, {1, 2, 1}})); !b.holds(2, 2, 2) {
		t.Error("a flat that three rows span is held")
	}
}

func TestPlainAndContinuousRequestsGetThePlainShape(t *testing.T) {
	plain, continuous, bare := screenRows(), screenRows(), screenRows()
	plain.Plain, bare.Inputs = true, nil
	for j := range continuous.Inputs {
		continuous.Inputs[j].Type = sdk.ColumnContinuous
	}
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		want := build(t, region, bare).sets
		if !reflect.DeepEqual(build(t, region, plain).sets, want) || !reflect.DeepEqual(build(t, region, continuous).sets, want) {
			t.Error("the sets differ from those for undescribed columns")
		}
	})
	if got := build(t, hull.New(), plain).sets; !reflect.DeepEqual(got, []sdk.Set{&sdk.Hull{Points: plain.X}}) {
		t.Errorf("the plain hull is %v", got)
	}
}

// Half of the rows have one of a few common levels, each with its own partner and range.
func TestAThousandLevelsLoseNoRow(t *testing.T) {
	f, rng := factorial{levels: []int{1000, 1000, 50}, categories: 2}, rand.New(rand.NewPCG(1, 1))
	var rows [][]int
	for range 200 {
		common := rng.IntN(3)
		rows = append(rows, []int{common, common, 10*common + rng.IntN(10)}, []int{3 + rng.IntN(997), 3 + rng.IntN(997), rng.IntN(50)})
	}
	req := f.request(rows)
	b := build(t, hull.New(), req)
	if held := len(b.members(req.X)); held != len(rows) {
		t.Errorf("holds %d of %d rows", held, len(rows))
	}
	if b.holds(f.point([]int{0, 1, 9})...) || b.holds(f.point([]int{0, 0, 40})...) || !b.holds(f.point([]int{rows[1][0], rows[3][1], 25})...) {
		t.Error("it allows a pairing that the rows avoid, or rules out one of two rare levels")
	}
}

// Each pair and each limit could be ruled out by chance, about once in 100.
func TestARandomSampleOfAFactorialKeepsNearlyAllOfIt(t *testing.T) {
	f, held := factorial{levels: []int{4, 9, 4, 3, 3}, categories: 3}, 0
	all := f.designs(nil)
	const draws = 5
	for seed := range draws {
		rows := slices.Clone(all)
		rand.New(rand.NewPCG(uint64(seed), 3)).Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		b := build(t, hull.New(), f.request(rows[:100]))
		held += len(f.designs(func(d []int) bool { return b.holds(f.point(d)...) }))
	}
	if share := float64(held) / draws / float64(len(all)); share < 0.95 {
		t.Errorf("holds %.3f of the designs", share)
	}
}

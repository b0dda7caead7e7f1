package examples

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

func load(t *testing.T, name string, seed uint64) (*problem.Problem, *problem.Truth) {
	t.Helper()
	p, truth, err := Load(t.Context(), name, seed, problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p, truth
}

// score returns the true objective at x, as a cost, and the worst miss of a
// constraint, relative to its bound.
func score(p *problem.Problem, truth *problem.Truth, x []float64) (cost, miss float64) {
	point := slices.Clone(x)
	for _, outcome := range truth.Outcomes {
		point = append(point, outcome.Eval(x))
	}
	for _, c := range p.Constraints {
		v := c.Expr.Eval(point)
		miss = max(miss, max(c.Lower-v, v-c.Upper)/max(1, math.Abs(v)))
	}
	if p.Maximize {
		return -p.Objective.Eval(point), miss
	}
	return p.Objective.Eval(point), miss
}

// optima returns where each problem but noise and the trade-offs has its optimum. The points are
// those that SciPy's SLSQP found from 25 starts; the last three solve the
// Karush-Kuhn-Tucker equations.
func optima() map[string][]float64 {
	return map[string][]float64{
		"ellipse":         {1.16419614, 0.865484461},
		"rosenbrock":      {0, 1, 1},
		"welded-beam":     {0.20572964, 3.470488666, 9.03662391, 0.20572964},
		"pressure-vessel": {0.778168641, 0.384649163, 40.319618724, 200},
		"tension-spring":  {0.05168906, 0.35671772, 11.288966889},
		"lobes":           {2.329520197, 3.178493074},
		"ripple":          {0.195122687, 0.404665365},
		"beale":           {3, 0.5},
		"peaks":           {0.228278869, -1.625535008},
		"griewank":        {0, 0},
		"powell":          {0, 0, 0, 0},
		"coating":         {48.11053114, 9.1813162, 19.3108447},
		"fermentation":    {7.85473041, 30.85545747},
		"extraction":      {48, 68.36620892, 9.80362361, 355.26076833},
	}
}

func TestStatedOptimaAreReachedAndNotBeaten(t *testing.T) {
	points := optima()
	for name := range designs() {
		if p, _ := load(t, name+":rows=20", 1); (points[name] == nil) != (name == "noise" || len(p.Objectives) > 1) {
			t.Errorf("%s has the point %v; only noise and the trade-offs have none", name, points[name])
		}
	}
	for name := range points {
		t.Run(name, func(t *testing.T) {
			p, truth := load(t, name+":sample=uniform,rows=3000", 1)
			optimum, best := *truth.Optimum, points[name]
			if p.Maximize {
				optimum = -optimum
			}
			tolerance := 1e-6 * math.Abs(optimum)
			if cost, miss := score(p, truth, best); math.Abs(cost-optimum) > tolerance || miss > 1e-6 {
				t.Errorf("the best point costs %v and misses by %v; the file says %v", cost, miss, optimum)
			}
			if gap := (&sdk.Hull{Points: p.Data.X}).Violation(best, slices.Repeat([]float64{1}, len(best))); gap > 0 {
				t.Errorf("the rows do not surround the optimum: it is %v outside", gap)
			}
			// The rows try far places; the rows drawn in towards the optimum try near ones.
			for i := range p.Data.X.Rows {
				for _, share := range []float64{1, 0.1, 0.01} {
					x := floats.AddScaledTo(make([]float64, len(best)), best, share, floats.SubTo(make([]float64, len(best)), p.Data.X.Row(i), best))
					if cost, miss := score(p, truth, x); miss <= 0 && cost < optimum-tolerance {
						t.Fatalf("%v is feasible and costs %v, less than %v", x, cost, optimum)
					}
				}
			}
		})
	}
}

func TestSomeFeasibleSetsAreNotConvex(t *testing.T) {
	for name, ends := range map[string][2][]float64{"lobes": {{0.5, 1}, {1.5, 1}}, "ripple": {{0.2, 0.42}, {0.75, 0.2}}} {
		p, truth := load(t, name, 1)
		var misses []float64
		for _, x := range [][]float64{ends[0], ends[1], {(ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2}} {
			_, miss := score(p, truth, x)
			misses = append(misses, miss)
		}
		if misses[0] > 0 || misses[1] > 0 || misses[2] <= 0 {
			t.Errorf("%s: two points and their midpoint miss by %v; only the last should", name, misses)
		}
	}
}

func residuals(p *problem.Problem, truth *problem.Truth, k int) (values, errs []float64) {
	for i := range p.Data.X.Rows {
		v := truth.Outcomes[k].Eval(p.Data.X.Row(i))
		values, errs = append(values, v), append(errs, p.Data.Y.At(i, k)-v)
	}
	return values, errs
}

func TestNoiseIsRelativeToEachOutcomesSpread(t *testing.T) {
	p, truth := load(t, "welded-beam:noise=0.1,rows=4000", 3)
	for k, outcome := range p.Outcomes {
		values, errs := residuals(p, truth, k)
		slices.Sort(values)
		quartiles := stat.Quantile(0.75, stat.Empirical, values, nil) - stat.Quantile(0.25, stat.Empirical, values, nil)
		if got := stat.StdDev(errs, nil) / quartiles * 1.349; math.Abs(got-0.1) > 0.005 {
			t.Errorf("%s has noise %v, want 0.1", outcome.Name, got)
		}
	}
	clean, _ := load(t, "welded-beam:noise=0,rows=4000", 3)
	if _, errs := residuals(clean, truth, 0); floats.Norm(errs, 1) != 0 || !slices.Equal(clean.Data.X.Data, p.Data.X.Data) {
		t.Error("noise=0 should give the same inputs with exact outcomes")
	}
}

func TestRosenbrockFollowsThePapersRecipe(t *testing.T) {
	if p, _ := load(t, "rosenbrock", 1); p.Data.X.Rows != 100 {
		t.Errorf("%d rows, want 100", p.Data.X.Rows)
	}
	p, truth := load(t, "rosenbrock:rows=4000", 1)
	_, errs := residuals(p, truth, 0)
	var x1 []float64
	for i := range p.Data.X.Rows {
		x1 = append(x1, p.Data.X.At(i, 1))
	}
	if noise, width := stat.StdDev(errs, nil), stat.StdDev(x1, nil); math.Abs(noise-1) > 0.05 || math.Abs(width-2) > 0.1 {
		t.Errorf("noise %v and x1's deviation %v, want 1 and 2", noise, width)
	}
}

func TestClusteredRowsAreUneven(t *testing.T) {
	// Over equal cells, the variance of a uniform sample's counts equals their mean.
	dispersion := func(sample string) float64 {
		p, _ := load(t, "ripple:rows=2000,sample="+sample, 1)
		counts := make([]float64, 25)
		for i := range p.Data.X.Rows {
			counts[5*int(5*p.Data.X.At(i, 0))+int(5*p.Data.X.At(i, 1))]++
		}
		return stat.Variance(counts, nil) / stat.Mean(counts, nil)
	}
	if uniform, clustered := dispersion("uniform"), dispersion("clustered"); uniform > 2 || clustered < 10 {
		t.Errorf("dispersion is %v when uniform and %v when clustered", uniform, clustered)
	}
}

func TestTheSeedDecidesTheTable(t *testing.T) {
	first, _ := load(t, "peaks:sample=clustered", 1)
	again, _ := load(t, "peaks:sample=clustered", 1)
	other, _ := load(t, "peaks:sample=clustered", 2)
	if first.Data.Checksum != again.Data.Checksum || first.Data.Checksum == other.Data.Checksum {
		t.Errorf("seeds 1, 1 and 2 give %s, %s and %s", first.Data.Checksum, again.Data.Checksum, other.Data.Checksum)
	}
}

func TestAnotherTableReplacesTheGeneratedOne(t *testing.T) {
	text := "g,x2,x1\n"
	for i := range 12 {
		text += fmt.Sprintf("%d,%d,%d\n", i-5, i*i, i)
	}
	opts := problem.Options{Data: filepath.Join(t.TempDir(), "mine.csv")}
	if err := os.WriteFile(opts.Data, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	p, _, err := Load(t.Context(), "ellipse", 1, opts)
	if err != nil || p.Data.X.Rows != 12 || p.Data.X.At(3, 1) != 9 {
		t.Fatalf("got %v, %v", p, err)
	}
	if _, _, err := Load(t.Context(), "ellipse:rows=50", 1, opts); !errors.Is(err, fault.ErrInput) {
		t.Errorf("parameters beside a table gave %v", err)
	}
}

func TestBadNames(t *testing.T) {
	for name, want := range map[string]string{
		"elipse":                  `did you mean "ellipse"`,
		"ellipse:nois=1":          `did you mean "noise"`,
		"ellipse:clustered":       "NAME=VALUE",
		"ellipse:rows=20,rows=30": "twice",
		"ellipse:rows=1e3":        "a whole number from 5",
		"ellipse:rows=99999999":   "to 5000000",
		"ellipse:noise=NaN":       "a number from 0",
		"ellipse:sample=paper":    "give uniform, clustered or ccd",
		"diet:palatability=70":    "from 0 to 1",
		"concrete:rows=100":       `no parameter "rows"`,
	} {
		_, _, err := Load(t.Context(), name, 1, problem.Options{Locate: func(string) (string, error) { return "", os.ErrNotExist }})
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an input error with %q", name, err, want)
		}
	}
}

// needPublicData also keeps a test from downloading what is missing.
func needPublicData(t *testing.T) {
	t.Helper()
	s := publicData()
	for file := range s.sources {
		if _, err := os.Stat(filepath.Join(s.folder, file)); err != nil {
			if os.Getenv("DCL_TEST_STRICT") == "1" {
				t.Fatalf("DCL_DATA_DIR: %v", err)
			}
			t.Skipf("DCL_DATA_DIR: %v", err)
		}
	}
}

func TestConcrete(t *testing.T) {
	needPublicData(t)
	p, truth := load(t, "concrete", 1)
	cheapest := math.Inf(1)
	for i := range p.Data.X.Rows {
		if cost, miss := score(p, &problem.Truth{Outcomes: []*sdk.Expr{sdk.Const(p.Data.Y.At(i, 0))}}, p.Data.X.Row(i)); miss <= 0 {
			cheapest = min(cheapest, cost)
		}
	}
	if truth != nil || p.Data.X.Rows != 1030 || math.Abs(cheapest-52.898) > 1e-3 {
		t.Errorf("truth %v, %d rows, the cheapest that qualifies %v", truth, p.Data.X.Rows, cheapest)
	}
}

func TestDiet(t *testing.T) {
	needPublicData(t)
	for name, want := range map[string]struct{ optimum, row float64 }{
		"diet": {3431.3255, 3534.858}, "diet:palatability=0.70": {3506.716, 3541.200}, "diet:palatability=0.8": {3601.498, 3818.036},
	} {
		p, truth := load(t, name, 1)
		if _, errs := residuals(p, truth, 0); floats.Norm(errs, math.Inf(1)) > 1e-5 {
			t.Errorf("%s: the formula misses a label by %v", name, floats.Norm(errs, math.Inf(1)))
		}
		cheapest := math.Inf(1)
		for i := range p.Data.X.Rows {
			if cost, miss := score(p, truth, p.Data.X.Row(i)); miss <= 1e-5 {
				cheapest = min(cheapest, cost)
			}
		}
		if *truth.Optimum != want.optimum || math.Abs(cheapest-want.row) > 1e-3 || len(p.Constraints) != 15 {
			t.Errorf("%s: optimum %v, cheapest row %v, %d constraints; want %+v and 15", name, *truth.Optimum, cheapest, len(p.Constraints), want)
		}
	}
	if _, truth := load(t, "diet:palatability=0.65", 1); truth.Optimum != nil {
		t.Errorf("the optimum at 0.65 is given as %v, but is not known", *truth.Optimum)
	}
}

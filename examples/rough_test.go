package examples

import (
	"errors"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// written returns a generated table as it is before any reader sees it.
func written(t *testing.T, name string, seed uint64) *problem.Table {
	t.Helper()
	s, err := parseSpec(name)
	if err != nil {
		t.Fatal(err)
	}
	text, err := files.ReadFile("problems/" + s.name + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	_, table, err := designs()[s.name].generate(s, text, seed, problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func column(m sdk.Matrix, j int) []float64 { return evaluate(sdk.Var(j), m) }

func TestCompositeDesignsSurroundTheOptimum(t *testing.T) {
	for name, best := range optima() {
		p, _ := load(t, name+":sample=ccd", 1)
		x, distinct := p.Data.X, map[[4]float64]bool{}
		for i := range x.Rows {
			distinct[[4]float64(append(slices.Clone(x.Row(i)), 0, 0))] = true
		}
		if want := [][2]int{{13, 9}, {20, 15}, {30, 25}}[len(best)-2]; want != [2]int{x.Rows, len(distinct)} {
			t.Errorf("%s has %d runs at %d points, want %v", name, x.Rows, len(distinct), want)
		}
		if gap := (&sdk.Hull{Points: x}).Violation(best, slices.Repeat([]float64{1}, len(best))); gap > 0 {
			t.Errorf("%s: the optimum is %v outside the runs", name, gap)
		}
	}
	// In a rotatable design, a coded input's fourth moment is three times the mixed one.
	x, pure, mixed := written(t, "coating:sample=ccd", 1).Values, 0.0, 0.0
	for i := range x.Rows {
		a, b := (x.At(i, 0)-45)/15, (x.At(i, 1)-8)/4
		pure, mixed = pure+a*a*a*a, mixed+a*a*b*b
	}
	if math.Abs(pure/mixed-3) > 1e-9 {
		t.Errorf("the moments are %v and %v", pure, mixed)
	}
}

func TestFlawsTakeTheirShareAndLeaveTheRest(t *testing.T) {
	plain := written(t, "coating:rows=200", 4).Values
	for params, want := range map[string]map[string]int{
		"slips=0.05":             {"outcome slipped": 20},
		"slips=0.0001":           {"outcome slipped": 1},
		"input-slips=0.05":       {"input slipped": 30},
		"sentinels=0.05":         {"sentinel": 50},
		"missing=0.3":            {"outcome missing": 120},
		"slips=0.25,missing=0.5": {"outcome slipped": 100, "outcome missing": 150},
		"slips=0,cleaned=false":  {},
	} {
		got := map[string]int{}
		for n, v := range written(t, "coating:rows=200,"+params, 4).Values.Data {
			place := []string{"input", "outcome"}[n%5/3]
			switch was := plain.Data[n]; {
			case v == was:
			case v == was*10, v == was/10:
				got[place+" slipped"]++
			case v == -999:
				got["sentinel"]++
			case math.IsNaN(v):
				got[place+" missing"]++
			default:
				got["other"]++
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("%s changes %v, want %v", params, got, want)
		}
	}
}

func TestRestatedProblemsKeepTheirCostsAndFeasibleSets(t *testing.T) {
	passes := 0
	for name := range designs() {
		base := name + ":sample=uniform,rows=300,"
		plain, plainTruth := load(t, base, 1)
		kinds := []string{"input-decades=4", "outcome-decades=4", "input-decades=3,outcome-decades=6"}
		if len(plain.Constraints) > 0 {
			kinds = append(kinds, "pass-fail=0.8", "pass-fail=0.3,input-decades=2")
		}
		for _, kind := range kinds {
			p, truth := load(t, base+kind, 1)
			if (truth.Optimum == nil) != (name == "noise" || len(p.Objectives) > 1) || truth.Optimum != nil && *truth.Optimum != *plainTruth.Optimum {
				t.Errorf("%s has another optimum", base+kind)
			}
			for i := range p.Data.X.Rows {
				cost, miss := score(p, truth, p.Data.X.Row(i))
				wantCost, wantMiss := score(plain, plainTruth, plain.Data.X.Row(i))
				if !(math.Abs(cost-wantCost) <= 1e-9*(1+math.Abs(cost))) || (miss <= 0) != (wantMiss <= 0) {
					t.Fatalf("%s, row %d: cost %v and miss %v, want %v and %v", base+kind, i, cost, miss, wantCost, wantMiss)
				}
				if miss <= 0 && len(p.Constraints) > 0 {
					passes++
				}
			}
		}
	}
	if passes < 1000 {
		t.Errorf("only %d rows were feasible", passes)
	}
}

func TestDecadesAreEvenOnALogScale(t *testing.T) {
	p, truth := load(t, "fermentation:rows=4000,noise=0.05,input-decades=4,outcome-decades=3", 1)
	decades := make([]float64, 4)
	var low, high []float64
	values, errs := residuals(p, truth, 0)
	for i, v := range values {
		decades[int(math.Log10(p.Data.X.At(i, 0)))]++
		if ratio := math.Log(1 + errs[i]/v); v < 10 {
			low = append(low, ratio)
		} else {
			high = append(high, ratio)
		}
	}
	if slices.Min(decades) < 900 {
		t.Errorf("the input's decades hold %v rows", decades)
	}
	if span := math.Log10(slices.Max(values) / slices.Min(values)); math.Abs(span-3) > 0.05 {
		t.Errorf("the outcome spans %v decades", span)
	}
	if a, b := stat.StdDev(low, nil), stat.StdDev(high, nil); !(math.Abs(a/b-1) < 0.1) {
		t.Errorf("relative noise is %v on small outcomes and %v on large ones", a, b)
	}
}

func TestSpecimensAndGroupsShareMostOfTheirError(t *testing.T) {
	for params, ratio := range map[string]float64{"rows=1000,specimens=4": 0.1, "rows=4000,groups=1000": 0.3} {
		table, errs := written(t, "noise:"+params, 1), map[any][]float64{}
		for i := range table.Values.Rows {
			var key any = table.Values.At(i, 0)
			if groups := table.Labels["batch"]; groups != nil {
				key = groups[i]
			}
			errs[key] = append(errs[key], table.Values.At(i, 2))
		}
		within := 0.0
		for _, shared := range errs {
			within += stat.Variance(shared, nil) / 1000
		}
		total := stat.Variance(column(table.Values, 2), nil)
		if got := math.Sqrt(within / (total - within)); len(errs) != 1000 || math.Abs(got/ratio-1) > 0.1 || math.Abs(total-25) > 3 {
			t.Errorf("%s: %d sets, variance %v, and %v as much within as between; want 1000, 25 and %v", params, len(errs), total, got, ratio)
		}
	}
}

func TestPastingRepeatsTheTable(t *testing.T) {
	once, thrice := written(t, "ripple:rows=20,slips=0.1,groups=4", 1), written(t, "ripple:rows=20,slips=0.1,groups=4,pasted=3", 1)
	if !slices.Equal(thrice.Values.Data, slices.Repeat(once.Values.Data, 3)) || !slices.Equal(thrice.Labels["batch"], slices.Repeat(once.Labels["batch"], 3)) {
		t.Errorf("once: %v\nthrice: %v", once, thrice)
	}
}

func TestCensoredCellsAreTrueBoundsWhereDesignsPass(t *testing.T) {
	for _, c := range []struct {
		name, outcome, sign string
		side, threshold     float64
	}{{"coating", "viscosity", "<", -1, 400}, {"extraction", "recovery", ">", 1, 70}} {
		plain := written(t, c.name+":rows=3000", 1).Values
		for text, share := range map[string]float64{"0.7": 0.7, "1": 1} {
			bounds, passes := 0.0, 0.0
			for i, cell := range written(t, c.name+":rows=3000,censored="+text, 1).Labels[c.outcome] {
				number, isBound := strings.CutPrefix(cell, c.sign)
				v, err := strconv.ParseFloat(number, 64)
				was := plain.At(i, 4)
				if err != nil || isBound && (c.side*(was-v) <= 0 || c.side*(v-c.threshold) < 0) || !isBound && v != was {
					t.Fatalf("%s: %v is written %q", c.name, was, cell)
				}
				if isBound {
					bounds++
				}
				if c.side*(was-c.threshold) > 0 {
					passes++
				}
			}
			if !(math.Abs(bounds/passes-share) < 0.05) {
				t.Errorf("%s: %v of %v passing rows are bounds, want a share of %v", c.name, bounds, passes, share)
			}
		}
	}
}

func TestPassesComeWithTheirTrueProbability(t *testing.T) {
	for _, name := range []string{"fermentation:rows=8000", "ellipse:rows=8000,groups=4000"} {
		p, truth := load(t, name+",pass-fail=0.8", 1)
		chances, errs := residuals(p, truth, 0)
		bins := make([][]float64, 4)
		for i, chance := range chances {
			bin := int(3.999 * chance)
			bins[bin] = append(bins[bin], errs[i])
		}
		for bin, errs := range bins {
			if bias := stat.Mean(errs, nil); !p.Outcomes[0].Binary || !(math.Abs(bias) < 3*0.5/math.Sqrt(float64(len(errs)))) {
				t.Errorf("%s: in quarter %d, %d rows pass %v more often than they should", name, bin, len(errs), bias)
			}
		}
	}
}

func TestUnevenNoiseGrowsAlongAnInputThatTheSeedPicks(t *testing.T) {
	slopes := map[[2]float64]bool{}
	for seed := range uint64(20) {
		plain, uneven := written(t, "noise:rows=300", seed).Values, written(t, "noise:rows=300,uneven=10", seed).Values
		factors := make([]float64, plain.Rows)
		for i := range factors {
			factors[i] = math.Log10((uneven.At(i, 2) - 50) / (plain.At(i, 2) - 50))
		}
		for j := range 2 {
			// Over the range of 10, the log of the factor runs from -0.5 to 0.5 or back.
			if start, slope := stat.LinearRegression(column(plain, j), factors, nil, false); math.Abs(math.Abs(slope)-0.1)+math.Abs(start+5*slope) < 1e-6 {
				slopes[[2]float64{float64(j), math.Round(10 * slope)}] = true
			}
		}
	}
	if len(slopes) != 4 {
		t.Errorf("the inputs and directions are %v, want all four", slopes)
	}
}

func TestPureNoiseHoldsNowhere(t *testing.T) {
	p, truth := load(t, "noise:rows=4000", 1)
	mean, deviation := stat.MeanStdDev(p.Data.Y.Data, nil)
	if _, miss := score(p, truth, []float64{3, 7}); miss <= 0 || math.Abs(mean-50) > 0.25 || math.Abs(deviation-5) > 0.2 {
		t.Errorf("mean %v, deviation %v, and the truth misses by %v", mean, deviation, miss)
	}
	if p, _ := load(t, "noise:rows=5", 1); p.Data.X.Rows != 5 {
		t.Errorf("%d rows, want 5", p.Data.X.Rows)
	}
}

func TestCleaningUndoesDecadesAndPasting(t *testing.T) {
	plain, _ := load(t, "coating", 2)
	cleaned, _ := load(t, "coating:input-decades=4,outcome-decades=4,pasted=2,cleaned=true", 2)
	if cleaned.Data.Checksum != plain.Data.Checksum || cleaned.Constraints[0].Upper != 400 {
		t.Errorf("the cleaned table is not the plain one, or its limit is %v", cleaned.Constraints[0].Upper)
	}
	rough := written(t, "coating:input-decades=4,outcome-decades=4", 2).Values
	for _, j := range []int{0, 4} {
		logs := evaluate(sdk.Log(sdk.Var(j)), rough)
		if r := stat.Correlation(logs, column(written(t, "coating", 2).Values, j), nil); !(r > 1-1e-12) {
			t.Errorf("column %d and the log of the rough one have the correlation %v", j, r)
		}
	}
}

func TestCleaningAveragesTheSoundCellsOfEachDesign(t *testing.T) {
	const base, flaws = "coating:rows=60,specimens=2", ",slips=0.2,input-slips=0.1,sentinels=0.1,missing=0.1"
	plain, rough := written(t, base, 3).Values, written(t, base+flaws, 3).Values
	var want []float64
	for design := range 60 {
		sums, counts := make([]float64, 2), make([]float64, 2)
		for i := 2 * design; i < 2*design+2; i++ {
			for k := range sums {
				if slices.Equal(rough.Row(i)[:3], plain.Row(i)[:3]) && rough.At(i, 3+k) == plain.At(i, 3+k) {
					sums[k], counts[k] = sums[k]+rough.At(i, 3+k), counts[k]+1
				}
			}
		}
		if floats.Sum(counts) > 0 {
			want = slices.Concat(want, plain.Row(2 * design)[:3], []float64{sums[0] / counts[0], sums[1] / counts[1]})
		}
	}
	got := written(t, base+flaws+",cleaned=true", 3).Values
	if !floats.Same(got.Data, want) || got.Rows < 30 || got.Rows == 60 || !floats.HasNaN(want) {
		t.Errorf("got %v\nwant %v", got.Data, want)
	}
}

func TestBadRoughness(t *testing.T) {
	for name, want := range map[string]string{
		"ripple:slip=0.1":                               `did you mean "slips"`,
		"ripple:slips=2":                                "the share of cells, as a number from 0 to 0.3",
		"ripple:missing=NaN":                            "from 0 to 0.9",
		"ripple:specimens=2.5":                          "whole number from 2 to 100",
		"ripple:rows=4":                                 "from 5",
		"ripple:sample=ccd,rows=8":                      "from 9",
		"ripple:rows=10,groups=11":                      "cannot fill 11 groups",
		"ripple:rows=3000000,pasted=2":                  "limit of 5000000 rows",
		"ripple:cleaned=yes":                            "true or false",
		"ripple:missing=0.1,cleaned=true":               "nothing to clean",
		"ripple:pass-fail=0.8,slips=0.1":                "outcomes that are numbers",
		"ripple:pass-fail=0.8,specimens=2,cleaned=true": "cannot be averaged",
		"peaks:censored=0.5":                            "need a constraint",
		"rosenbrock:input-decades=3":                    "add sample=uniform",
		"noise:noise=0.1":                               "always has the deviation 5",
	} {
		if _, _, err := Load(t.Context(), name, 1, problem.Options{}); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an input error with %q", name, err, want)
		}
	}
}

func TestTheRoughSuiteHasFeasibleRowsInEveryTable(t *testing.T) {
	text, err := os.ReadFile("suites/rough.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var suite struct{ Problems []string }
	if err := yaml.Unmarshal(text, &suite); err != nil || len(suite.Problems) == 0 {
		t.Fatalf("%d problems, and %v", len(suite.Problems), err)
	}
	for _, name := range suite.Problems {
		p, truth := load(t, name, 1)
		x, feasible := p.Measurements().X, 0
		for i := range x.Rows {
			if _, miss := score(p, truth, x.Row(i)); miss <= 0 {
				feasible++
			}
		}
		if feasible < 2 || x.Rows > 150 {
			t.Errorf("%s has %d rows, of which %d are feasible", name, x.Rows, feasible)
		}
	}
}

func TestTheProblemGetsGroupsBoundsAndPartialRows(t *testing.T) {
	p, _ := load(t, "coating:groups=10,censored=1,missing=0.2,outcome-decades=3", 1)
	rows := p.Measurements()
	if groups := slices.Compact(slices.Sorted(slices.Values(rows.Groups))); len(groups) != 10 || !floats.HasNaN(rows.Y.Data) {
		t.Errorf("the groups are %v, and %d of %d rows are complete", groups, p.Data.X.Rows, rows.X.Rows)
	}
	bounds := 0
	for n, side := range rows.Censored {
		if side == 0 {
			continue
		}
		if bounds++; side != -1 || rows.Y.Data[n] != p.Constraints[0].Upper {
			t.Errorf("a bound has the side %d and the value %v, want -1 and %v", side, rows.Y.Data[n], p.Constraints[0].Upper)
		}
	}
	if bounds < 20 {
		t.Errorf("%d of 100 rows have a bound", bounds)
	}
}

package region_test

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/hullplus"
	"github.com/dcl-project/dcl/plugins/region/iforest"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/region/mahalanobis"
	"github.com/dcl-project/dcl/plugins/region/tukey"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/sdk"
)

func tilt(_ int, x []float64) { x[1] = 30*x[0] + 10*x[1] }

func TestHullsAndBoxOnATriangle(t *testing.T) {
	req := sdk.RegionRequest{
		X: sdk.MatrixOf([]float64{0, 0}, []float64{1, 0}, []float64{0, 1}), Y: sdk.MatrixOf([]float64{0}, []float64{10}, []float64{20}),
		Center: []float64{0, 0},
	}
	if b := build(t, hull.New(), req); !b.holds(0.5, 0.5) || b.holds(0.6, 0.6) {
		t.Error("hull is not the triangle")
	}
	if b := build(t, hullplus.New(), req); !b.holds(0.2, 0.3, 8) || b.holds(0.2, 0.3, 9) {
		t.Error("hullplus does not tie the outcome to the blend")
	}
	req.Options = sdk.Options{"margin": "0.5"}
	if b := build(t, box.New(), req); !b.holds(1.5, -0.5) || b.holds(1.6, 0) {
		t.Error("box is not the range with half added")
	}
}

// checkRound compares a round region with a distance from the iterate, under a
// given radius and under a fraction.
func checkRound(t *testing.T, region sdk.Region, req sdk.RegionRequest, p sdk.Options, distance func(x []float64) float64) {
	t.Helper()
	distances := make([]float64, req.X.Rows)
	for i := range distances {
		distances[i] = distance(req.X.Row(i))
	}
	for name, c := range map[string]struct {
		value  string
		radius float64
	}{"radius": {"1.3", 1.3}, "fraction": {"0.8", slices.Sorted(slices.Values(distances))[79]}} {
		req.Options = sdk.Options{name: c.value}
		maps.Copy(req.Options, p)
		b := build(t, region, req)
		for i, d := range distances {
			if b.holds(req.X.Row(i)...) != (d <= c.radius) {
				t.Errorf("%v: wrong about a row at %g, with a radius of %g", req.Options, d, c.radius)
			}
		}
	}
}

func TestMahalanobisMatchesGonum(t *testing.T) {
	req := cloud(100, 3, tilt)
	var (
		covariance mat.SymDense
		factor     mat.Cholesky
	)
	stat.CovarianceMatrix(&covariance, mat.NewDense(100, 3, req.X.Data), nil)
	covariance.ScaleSym(0.99, &covariance)
	factor.Factorize(&covariance)
	checkRound(t, mahalanobis.New(), req, nil, func(x []float64) float64 {
		return stat.Mahalanobis(mat.NewVecDense(3, x), mat.NewVecDense(3, req.Center), &factor)
	})
}

func TestBallMatchesItsNorm(t *testing.T) {
	req := cloud(100, 3, tilt)
	for text, p := range map[string]float64{"1": 1, "1.5": 1.5, "2": 2, "40": 40, "inf": math.Inf(1)} {
		checkRound(t, lpball.New(), req, sdk.Options{"p": text}, func(x []float64) float64 {
			u := make([]float64, 3)
			for j := range u {
				u[j] = (x[j] - req.Center[j]) / stat.PopStdDev(mat.Col(nil, j, mat.NewDense(100, 3, req.X.Data)), nil)
			}
			return floats.Norm(u, p)
		})
	}
}

func TestRoundRegionsKeepASensibleSize(t *testing.T) {
	thin := cloud(50, 2, func(_ int, x []float64) { x[1] *= 1e-3 })
	thin.Center = []float64{0, 1}
	repeats := sdk.RegionRequest{X: sdk.MatrixOf([]float64{1}, []float64{1}, []float64{1}, []float64{2}), Center: []float64{1}}
	for _, region := range []sdk.Region{mahalanobis.New(), lpball.New()} {
		if _, upper := build(t, region, thin).sets[0].Bounds(); upper[0] > 10 {
			t.Errorf("%s: an iterate off a thin cloud lets the other input reach %g", region.Info().Name, upper[0])
		}
		if !build(t, region, repeats).holds(2) {
			t.Errorf("%s: repeats of the iterate pin it", region.Info().Name)
		}
	}
}

func weigh(t *testing.T, kernel string, distances []float64) []float64 {
	t.Helper()
	weights, err := weighted.New().(sdk.Weigher).Weigh(t.Context(), sdk.WeighRequest{Distances: distances, Options: sdk.Options{"kernel": kernel, "reach": "1.25"}})
	if err != nil {
		t.Fatal(err)
	}
	return weights
}

func TestKernels(t *testing.T) {
	// The bandwidth is 1.25·(5 − 1), so the last three rows are at 0.2, 0.4 and 0.8.
	for kernel, want := range map[string][]float64{
		"tricube":      {1, 1, 0.976191, 0.820026, 0.116214},
		"epanechnikov": {1, 1, 0.96, 0.84, 0.36},
		"gaussian":     {1, 1, 0.923116, 0.726149, 0.278037},
		"uniform":      {1, 1, 1, 1, 1},
	} {
		if got := weigh(t, kernel, []float64{0, 1, 2, 3, 5}); !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s gives %v, want %v", kernel, got, want)
		}
		if got := weigh(t, kernel, []float64{2, 2, 2}); !slices.Equal(got, []float64{1, 1, 1}) {
			t.Errorf("%s gives %v to equal distances", kernel, got)
		}
	}
}

func TestWeightsSurviveManyDimensions(t *testing.T) {
	req := cloud(1000, 100, nil)
	distances := make([]float64, req.X.Rows)
	for i := range distances {
		distances[i] = floats.Distance(req.X.Row(i), req.Center, 2)
	}
	slices.Sort(distances)
	if w := weigh(t, "tricube", distances[:200]); floats.Sum(w) < 100 || w[199] > 0.2 {
		t.Errorf("200 rows weigh %g in all, and the farthest %g", floats.Sum(w), w[199])
	}
}

func TestWeightsCapTheHull(t *testing.T) {
	req := sdk.RegionRequest{X: sdk.MatrixOf([]float64{0}, []float64{10}, []float64{20}), Center: []float64{0}, Weights: []float64{1, 0.5, 0.25}}
	if b := build(t, weighted.New(), req); !b.holds(0) || !b.holds(0.5*10+0.25*20) || b.holds(10.1) {
		t.Error("the capped hull is not [0, 10]")
	}
	req.Weights = []float64{1, 1, 0}
	got := build(t, weighted.New(), req).sets
	req.X, req.Weights = req.X.Select([]int{0, 1}), nil
	if want := build(t, hull.New(), req).sets; !reflect.DeepEqual(got, want) {
		t.Errorf("weights of 0 and 1 give %v, want the hull %v", got[0], want[0])
	}
}

// depthInThePlane counts the rows in the emptiest half-plane through x. That
// count changes only as the boundary passes a row.
func depthInThePlane(rows sdk.Matrix, x []float64) int {
	least := rows.Rows
	for i := range rows.Rows {
		sides := map[bool]int{}
		for k := range rows.Rows {
			if k != i {
				sides[(rows.At(i, 0)-x[0])*(rows.At(k, 1)-x[1]) > (rows.At(i, 1)-x[1])*(rows.At(k, 0)-x[0])]++
			}
		}
		least = min(least, sides[true], sides[false])
	}
	return least
}

func TestTukeyIsACloseOuterApproximation(t *testing.T) {
	req := cloud(50, 2, tilt)
	req.Options = sdk.Options{"depth": "0.1", "directions": "200"}
	b, probes, deep := build(t, tukey.New(), req), cloud(350, 2, tilt).X, 0
	for i := 50; i < probes.Rows; i++ {
		depth, holds := depthInThePlane(req.X, probes.Row(i)), b.holds(probes.Row(i)...)
		if depth >= 6 && !holds || depth <= 4 && holds {
			t.Errorf("a point of depth %d is held: %v; the region asks for depth 6", depth, holds)
		}
		if holds {
			deep++
		}
	}
	if deep < 50 {
		t.Errorf("only %d points were inside", deep)
	}
}

func TestTukeyIsNeverEmpty(t *testing.T) {
	for _, inputs := range []int{2, 30} {
		req := cloud(60, inputs, nil)
		req.Options = sdk.Options{"depth": "0.5"}
		if len(build(t, tukey.New(), req).members(req.X)) == 0 {
			t.Errorf("%d inputs: holds no row", inputs)
		}
	}
}

func TestIsolationForestRulesOutAnOutlierAndTheWayToIt(t *testing.T) {
	req := cloud(200, 2, nil)
	copy(req.X.Row(199), []float64{30, 30})
	b := build(t, iforest.New(), req)
	if kept := len(b.members(req.X)); b.holds(30, 30) || b.holds(20, 20) || !b.holds(0, 0) || kept < 180 {
		t.Errorf("holds the outlier %v, the way there %v, the middle %v and %d rows", b.holds(30, 30), b.holds(20, 20), b.holds(0, 0), kept)
	}
	req.Options = sdk.Options{"depth": "12", "keep": "0.7"}
	if kept := len(build(t, iforest.New(), req).members(req.X)); kept < 140 {
		t.Errorf("deep trees keep %d of 200 rows, want 140", kept)
	}
}
